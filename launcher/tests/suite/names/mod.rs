//! Variables, locals, embedded files and namespaces: what a conformance case cannot show.

mod files;
mod giving_way;
mod limits;
mod program_id;

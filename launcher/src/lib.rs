//! The crsn command: runs, debugs, formats and packs Croissant programs.

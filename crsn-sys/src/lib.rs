//! Arguments, files, processes and storage for the Croissant virtual microcomputer.

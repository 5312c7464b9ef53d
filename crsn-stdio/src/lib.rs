//! Streams, printing and the terminal for the Croissant virtual microcomputer.

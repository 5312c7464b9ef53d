//! Buffers and maps for the Croissant virtual microcomputer.

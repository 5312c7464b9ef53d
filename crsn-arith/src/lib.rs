//! Integer and float instructions for the Croissant virtual microcomputer.

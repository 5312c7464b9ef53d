//! A framebuffer with keys and mouse for the Croissant virtual microcomputer.

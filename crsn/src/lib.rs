//! The core of Croissant, a virtual microcomputer: assembler, engines, and the API to embed and extend it.

//! The broad types of object that a program can tell apart.

/// What `type` says of an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObjectType {
    /// A word array.
    Buffer = 1,
    /// Values by key.
    Map,
    /// Something that is read or written in order: a standard stream, a file or a port.
    Stream,
    /// A coroutine or a timer.
    Coroutine,
    /// Anything else.
    Other,
}

//! What decides the permissions of a new file.

/// What a file is for, which decides its permissions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// To be read and written.
    Data,
    /// To be run, too.
    Executable,
}

/// Who may use a new file or folder, before the umask has its say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Audience {
    Owner,
    Anyone,
}

//! What can go wrong. Inside the crate errors gather context as `anyhow`'s, and become an
//! [`Error`] on the way out.

/// Why an experiment could not be read or run. The text names the file, the place and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A config or another input is malformed or past a limit, or a policy failed.
    #[error("{0}")]
    Invalid(String),
    /// A file or folder could not be read or written.
    #[error("{0}")]
    Io(String),
    /// Another run has locked the results folder. It may be free later.
    #[error("{0}")]
    FolderInUse(String),
    /// The results folder holds other files or another experiment, and was left as it is.
    #[error("{0}")]
    FolderTaken(String),
}

impl From<anyhow::Error> for Error {
    fn from(error: anyhow::Error) -> Self {
        let kind = match error.downcast_ref::<Self>() {
            Some(Self::FolderInUse(_)) => Self::FolderInUse,
            Some(Self::FolderTaken(_)) => Self::FolderTaken,
            Some(Self::Io(_)) => Self::Io,
            None if error.chain().any(|cause| cause.is::<std::io::Error>()) => Self::Io,
            Some(Self::Invalid(_)) | None => Self::Invalid,
        };
        kind(format!("{error:#}"))
    }
}

impl From<pollhunt_sim::Error> for Error {
    fn from(error: pollhunt_sim::Error) -> Self {
        Self::Invalid(error.to_string())
    }
}

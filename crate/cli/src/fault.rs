//! Why a run ends early, and with which exit status.

use std::io;
use std::path::Path;

pub enum Fault {
    /// Exit status 2.
    Usage(String),
    /// Exit status 1.
    Refused(String),
    /// Whoever read standard output has had enough, as `head` does. That is no failure.
    PipeClosed,
}

pub type Result<T, E = Fault> = std::result::Result<T, E>;

impl Fault {
    /// None if the work was cut short by a closed pipe.
    pub fn unless_closed<T>(outcome: Result<T>) -> Result<Option<T>> {
        match outcome {
            Err(Self::PipeClosed) => Ok(None),
            other => other.map(Some),
        }
    }

    pub fn at(path: &Path) -> impl Fn(io::Error) -> Self + '_ {
        move |error| Self::Refused(format!("{}: {error}.", path.display()))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        if error.kind() == io::ErrorKind::BrokenPipe { Self::PipeClosed } else { Self::Refused(format!("{error}.")) }
    }
}

impl From<serde_json::Error> for Fault {
    fn from(error: serde_json::Error) -> Self {
        io::Error::from(error).into()
    }
}

impl From<unsnarl_table::Error> for Fault {
    fn from(error: unsnarl_table::Error) -> Self {
        match error {
            unsnarl_table::Error::Write(error) if error.kind() == io::ErrorKind::BrokenPipe => Self::PipeClosed,
            other => Self::Refused(other.to_string()),
        }
    }
}

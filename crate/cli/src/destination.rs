//! What an output's path leads to, which decides how it can be written.

use std::fs::Metadata;
use std::io;
use std::path::{Path, PathBuf};

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

pub enum Destination {
    /// A plain file or nothing yet, with links followed. A finished file is renamed to it.
    File(PathBuf),
    /// A file that has other names too, which a rename would leave with the old content.
    Shared,
    /// A pipe, a device, or a file that the shell has opened. It is written to and never replaced.
    Stream,
    Stdout,
    Stderr,
}

/// The same for all paths to one file.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Identity {
    #[cfg(unix)]
    Node(u64, u64),
    Path(PathBuf),
}

impl Destination {
    /// The path's folder must exist.
    pub fn of(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::Stdout);
        }
        let (target, is_descriptor) = followed(path)?;
        let facts = match path.metadata() {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(Self::File(target)),
            facts => facts?,
        };
        let identity = Identity::of(path);
        Ok(match () {
            () if facts.is_dir() => return Err(io::Error::other("it is a folder")),
            () if system::is_device(&facts) => Self::Stream,
            () if identity == Identity::of_stdout() => Self::Stdout,
            () if identity == system::identity_of(io::stderr()) => Self::Stderr,
            () if is_descriptor || !facts.is_file() => Self::Stream,
            () if facts.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            () if system::names(&facts) > 1 => Self::Shared,
            () => Self::File(target),
        })
    }
}

/// Where a path's links end, even if nothing is there, and whether they lead through a descriptor such as `/dev/fd/3`.
fn followed(path: &Path) -> io::Result<(PathBuf, bool)> {
    let mut path = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name)) = (path.parent(), path.file_name()) else { return Ok((path, false)) };
        let folder = folder.canonicalize()?;
        let own = folder.join(name);
        let is_descriptor = folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"));
        match own.read_link() {
            Ok(next) if !is_descriptor => path = folder.join(next),
            _ => return Ok((own, is_descriptor)),
        }
    }
    Err(io::Error::other("its links go round in a circle"))
}

impl Identity {
    /// None for a device such as a terminal or `/dev/null`, which any number of readers and writers may share.
    pub fn of(path: &Path) -> Option<Self> {
        match path.metadata() {
            Ok(facts) => system::identity(&facts, path),
            Err(_) => {
                let (target, _) = followed(path).ok()?;
                let ignores_case = cfg!(any(windows, target_os = "macos"));
                Some(Self::Path(if ignores_case { target.to_string_lossy().to_lowercase().into() } else { target }))
            }
        }
    }

    /// None unless it is a plain file: one socket may well be both standard input and standard output.
    pub fn of_stdin() -> Option<Self> {
        system::identity_of(io::stdin()).filter(|_| Path::new("/dev/stdin").is_file())
    }

    pub fn of_stdout() -> Option<Self> {
        system::identity_of(io::stdout())
    }
}

pub use system::take_over;

#[cfg(unix)]
mod system {
    use std::fs::File;
    use std::os::fd::AsFd;
    use std::os::unix::fs::{FileTypeExt, MetadataExt, fchown};

    use super::{Identity, Metadata, Path, io};

    pub fn is_device(facts: &Metadata) -> bool {
        facts.file_type().is_char_device()
    }

    pub fn names(facts: &Metadata) -> u64 {
        facts.nlink()
    }

    pub fn identity(facts: &Metadata, _: &Path) -> Option<Identity> {
        (!is_device(facts)).then(|| Identity::Node(facts.dev(), facts.ino()))
    }

    pub fn identity_of(stream: impl AsFd) -> Option<Identity> {
        identity(&File::from(stream.as_fd().try_clone_to_owned().ok()?).metadata().ok()?, Path::new(""))
    }

    /// Gives a file the permissions of the one that it will replace, and its group and owner where the system allows.
    pub fn take_over(file: &File, old: &Metadata) -> io::Result<()> {
        drop(fchown(file, None, Some(old.gid())));
        drop(fchown(file, Some(old.uid()), None));
        file.set_permissions(old.permissions())
    }
}

#[cfg(not(unix))]
mod system {
    use super::{Identity, Metadata, Path, io};

    pub fn is_device(facts: &Metadata) -> bool {
        !facts.is_file() && !facts.is_dir()
    }

    pub fn names(_: &Metadata) -> u64 {
        1
    }

    pub fn identity(_: &Metadata, path: &Path) -> Option<Identity> {
        path.canonicalize().ok().map(Identity::Path)
    }

    pub fn identity_of<T>(_: T) -> Option<Identity> {
        Some(Identity::Path(std::any::type_name::<T>().into()))
    }

    pub fn take_over(file: &std::fs::File, old: &Metadata) -> io::Result<()> {
        file.set_permissions(old.permissions())
    }
}

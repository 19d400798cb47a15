//! The files of a run appear all together when it succeeds, and not at all when it does not.

use std::collections::HashSet;
use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use crate::destination::{Destination, Identity, take_over};
use crate::fault::{Fault, Result};

/// The unfinished files and new folders, in the order in which they were made.
static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn unfinished() -> std::sync::MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn remove_unfinished() {
    for path in unfinished().drain(..).rev() {
        drop(std::fs::remove_file(&path).or_else(|_| std::fs::remove_dir(&path)));
    }
}

#[derive(Default)]
pub struct Outputs {
    inputs: HashSet<Identity>,
    taken: HashSet<Identity>,
    waiting: Vec<Waiting>,
    open: Option<BufWriter<Draft>>,
}

/// An output that is held in a temporary file until the run has succeeded.
struct Waiting {
    path: PathBuf,
    replaces: bool,
    delivery: Delivery,
}

enum Delivery {
    Rename { from: PathBuf, to: PathBuf },
    Copy { from: File, to: Destination },
}

/// A temporary file whose errors name the output that it stands for.
pub struct Draft {
    file: File,
    path: PathBuf,
}

impl Write for Draft {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file
            .write(bytes)
            .map_err(|error| io::Error::new(error.kind(), format!("{}: {error}", self.path.display())))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Outputs {
    /// No later output may be this file.
    pub fn protect(&mut self, input: &Path) {
        self.inputs.extend(if input == Path::new("-") { Identity::of_stdin() } else { Identity::of(input) });
    }

    /// Whether the run reads or writes this file.
    pub fn uses(&self, path: &Path) -> bool {
        Identity::of(path).is_some_and(|own| self.inputs.contains(&own) || self.taken.contains(&own))
    }

    /// Says that the run prints something which no other output may be mixed with.
    pub fn claim_stdout(&mut self) -> Result<()> {
        self.claim(Identity::of_stdout(), "Standard output")
    }

    fn claim(&mut self, identity: Option<Identity>, name: &str) -> Result<()> {
        let Some(identity) = identity else { return Ok(()) };
        if self.inputs.contains(&identity) {
            return Err(Fault::Refused(format!("{name} is an input, and would be overwritten. Choose another place.")));
        }
        if !self.taken.insert(identity) {
            return Err(Fault::Refused(format!("{name} would get two outputs of this run. Give each its own place.")));
        }
        Ok(())
    }

    pub fn create(&mut self, path: &Path) -> Result<&mut BufWriter<Draft>> {
        self.close()?;
        make_folder(path.parent().unwrap_or(path))?;
        let destination = Destination::of(path).map_err(Fault::at(path))?;
        match destination {
            Destination::Stdout => self.claim_stdout()?,
            _ => self.claim(Identity::of(path), &path.display().to_string())?,
        }
        let replaces = matches!(destination, Destination::File(_) | Destination::Shared) && path.exists();
        let (file, delivery) = self.draft(destination).map_err(Fault::at(path))?;
        self.waiting.push(Waiting { path: path.into(), replaces, delivery });
        Ok(self.open.insert(BufWriter::with_capacity(1 << 20, Draft { file, path: path.into() })))
    }

    fn draft(&self, destination: Destination) -> io::Result<(File, Delivery)> {
        let Destination::File(to) = destination else {
            let file = tempfile::tempfile()?;
            return Ok((file.try_clone()?, Delivery::Copy { from: file, to: destination }));
        };
        let from = to.with_file_name(format!(".unsnarl-{}-{}.part", std::process::id(), self.waiting.len()));
        let mut unfinished = unfinished();
        let file = File::create_new(&from)?;
        unfinished.push(from.clone());
        if let Ok(old) = to.metadata() {
            // A rename asks only the folder's leave, so the file's own is asked here.
            OpenOptions::new().write(true).open(&to)?;
            take_over(&file, &old)?;
        }
        Ok((file, Delivery::Rename { from, to }))
    }

    fn close(&mut self) -> Result<()> {
        Ok(self.open.take().map_or(Ok(()), |mut file| file.flush())?)
    }

    /// Returns the paths that held a file before.
    pub fn commit(mut self) -> Result<Vec<PathBuf>> {
        self.close()?;
        if let Some(own) = self.waiting.iter().find(|own| own.path.is_dir()) {
            return Err(Fault::Refused(format!("{} would be both a file and a folder.", own.path.display())));
        }
        // Pipes and devices come first: they are what can still fail, or wait for ever, and they replace nothing.
        self.waiting.sort_by_key(Waiting::is_file);
        let (streams, files) = self.waiting.split_at(self.waiting.partition_point(|own| !own.is_file()));
        streams.iter().try_for_each(Waiting::deliver)?;
        // Holding the lock keeps an interrupt from landing between two files.
        let mut unfinished = unfinished();
        files.iter().try_for_each(Waiting::deliver)?;
        unfinished.clear();
        Ok(files.iter().filter(|own| own.replaces).map(|own| own.path.clone()).collect())
    }
}

impl Waiting {
    fn is_file(&self) -> bool {
        matches!(self.delivery, Delivery::Rename { .. } | Delivery::Copy { to: Destination::Shared, .. })
    }

    fn deliver(&self) -> Result<()> {
        let outcome = match &self.delivery {
            Delivery::Rename { from, to } => std::fs::rename(from, to),
            Delivery::Copy { from, to } => self.copy(from, to),
        };
        match outcome {
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Fault::at(&self.path)(error)),
            _ => Ok(()),
        }
    }

    fn copy(&self, mut from: &File, to: &Destination) -> io::Result<()> {
        let mut out: Box<dyn Write> = match to {
            Destination::Stdout => Box::new(io::stdout()),
            Destination::Stderr => Box::new(io::stderr()),
            Destination::Stream => Box::new(OpenOptions::new().append(true).open(&self.path)?),
            Destination::Shared | Destination::File(_) => Box::new(File::create(&self.path)?),
        };
        from.rewind()?;
        io::copy(&mut from, &mut out)?;
        out.flush()
    }
}

fn make_folder(folder: &Path) -> Result<()> {
    let above: Vec<&Path> = folder.ancestors().filter(|folder| !folder.as_os_str().is_empty()).collect();
    for folder in above.into_iter().rev() {
        if folder.is_dir() {
            continue;
        } else if folder.symlink_metadata().is_ok() {
            return Err(Fault::Refused(format!("{} is not a folder.", folder.display())));
        }
        let mut unfinished = unfinished();
        match std::fs::create_dir(folder) {
            Ok(()) => unfinished.push(folder.into()),
            // Another run has just made it.
            Err(_) if folder.is_dir() => {}
            Err(error) => return Err(Fault::at(folder)(error)),
        }
    }
    Ok(())
}

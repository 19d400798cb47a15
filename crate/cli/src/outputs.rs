//! The files of a run appear all together when it succeeds, and not at all when it does not.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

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

pub struct Outputs {
    inputs: Vec<PathBuf>,
    /// Each file's temporary path, and its own.
    files: Vec<(PathBuf, PathBuf)>,
    open: Option<BufWriter<File>>,
}

impl Outputs {
    pub fn new(inputs: &[PathBuf]) -> Self {
        Self { inputs: inputs.iter().flat_map(|input| input.canonicalize()).collect(), files: Vec::new(), open: None }
    }

    pub fn create(&mut self, path: &Path) -> Result<&mut BufWriter<File>> {
        self.close()?;
        if path.canonicalize().is_ok_and(|path| self.inputs.contains(&path)) {
            return Err(Fault::Refused(format!(
                "{} is an input, and would be overwritten. Choose another folder.",
                path.display()
            )));
        }
        if path.is_dir() {
            return Err(Fault::Refused(format!("{} is a folder.", path.display())));
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let missing: Vec<&Path> =
            folder.ancestors().take_while(|folder| !folder.as_os_str().is_empty() && !folder.exists()).collect();
        unfinished().extend(missing.into_iter().rev().map(PathBuf::from));
        std::fs::create_dir_all(folder).map_err(Fault::at(folder))?;
        let temporary = folder.join(format!(".unsnarl-{}-{}.part", std::process::id(), self.files.len()));
        let mut unfinished = unfinished();
        let file = File::create_new(&temporary).map_err(Fault::at(path))?;
        unfinished.push(temporary.clone());
        self.files.push((temporary, path.to_owned()));
        Ok(self.open.insert(BufWriter::with_capacity(1 << 20, file)))
    }

    fn close(&mut self) -> Result<()> {
        match (self.open.take(), self.files.last()) {
            (Some(mut file), Some((_, path))) => file.flush().map_err(Fault::at(path)),
            _ => Ok(()),
        }
    }

    pub fn commit(mut self) -> Result<()> {
        self.close()?;
        // Holding the lock keeps an interrupt from landing between two renames.
        let mut unfinished = unfinished();
        self.files
            .iter()
            .try_for_each(|(temporary, path)| std::fs::rename(temporary, path).map_err(Fault::at(path)))?;
        unfinished.clear();
        Ok(())
    }
}

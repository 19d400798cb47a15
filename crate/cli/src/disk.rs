//! Files as the reader and the engine want them.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use unsnarl_engine::SharedBytes;
use unsnarl_read::{Bytes, Sink, is_document, is_side_file};
use unsnarl_table::Spill;

use crate::fault::{Fault, Result};
use crate::terminal::{printable, say};

/// A file that is opened for each read, so that a thousand inputs hold no thousand handles.
struct Named {
    path: PathBuf,
    size: u64,
    modified: Option<std::time::SystemTime>,
}

impl Bytes for Named {
    fn size(&self) -> u64 {
        self.size
    }

    fn fill(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        let mut file = File::open(&self.path)?;
        if file.metadata()?.modified().ok() != self.modified {
            return Err(io::Error::other("it changed while it was being read"));
        }
        file.seek(SeekFrom::Start(offset))?;
        file.read_exact(into)
    }
}

/// A temporary file with no name, which the system removes however the program ends.
#[derive(Default)]
pub struct Temporary(Mutex<Option<File>>);

impl Temporary {
    fn at(&self, offset: u64, work: impl FnOnce(&mut File) -> io::Result<()>) -> io::Result<()> {
        let mut held = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let file = match &mut *held {
            Some(file) => file,
            none => none.insert(tempfile::tempfile()?),
        };
        file.seek(SeekFrom::Start(offset))?;
        work(file)
    }
}

impl Spill for Temporary {
    fn write_at(&self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        self.at(offset, |file| file.write_all(bytes))
    }

    fn read_at(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        self.at(offset, |file| file.read_exact(into))
    }
}

/// What a task unpacked or decoded: in memory while it is small, else in a temporary file.
#[derive(Default)]
pub struct Spool {
    small: Vec<u8>,
    large: Temporary,
    size: u64,
}

impl Spool {
    const SMALL: u64 = 256 << 10;
}

impl Sink for Spool {
    fn push(&mut self, bytes: &[u8], _: f64) -> io::Result<()> {
        if self.size + bytes.len() as u64 <= Self::SMALL {
            self.small.extend_from_slice(bytes);
        } else {
            self.large.write_at(0, &std::mem::take(&mut self.small))?;
            self.large.write_at(self.size, bytes)?;
        }
        self.size += bytes.len() as u64;
        Ok(())
    }
}

impl Bytes for Spool {
    fn size(&self) -> u64 {
        self.size
    }

    fn fill(&self, offset: u64, into: &mut [u8]) -> io::Result<()> {
        if self.size <= Self::SMALL { self.small.fill(offset, into) } else { self.large.read_at(offset, into) }
    }
}

pub struct Source {
    pub name: String,
    pub path: PathBuf,
    pub bytes: SharedBytes,
}

/// The files that the arguments stand for. Folders are walked, and a pattern that the shell left
/// as it was is matched here.
pub fn expand(arguments: &[PathBuf]) -> Result<Vec<Source>> {
    let mut sources = Vec::new();
    for argument in arguments {
        let before = sources.len();
        let pattern = argument.to_str().filter(|text| text.contains(['*', '?', '[']) && !argument.exists());
        match pattern.and_then(|pattern| glob::glob(pattern).ok()) {
            Some(paths) => paths.flatten().try_for_each(|path| add(&path, 0, &mut sources))?,
            None if argument == Path::new("-") => sources.push(spooled("stdin".into(), argument, io::stdin())?),
            None => add(argument, 0, &mut sources)?,
        }
        if sources.len() == before {
            return Err(Fault::Refused(format!("{}: there are no data files there.", argument.display())));
        }
    }
    // Files are known by their names alone, unless two have the same.
    let mut names: Vec<&str> = sources.iter().map(|source| source.name.as_str()).collect();
    names.sort_unstable();
    if names.windows(2).any(|pair| pair[0] == pair[1]) {
        sources.iter_mut().for_each(|source| source.name = source.path.to_string_lossy().into_owned());
    }
    Ok(sources)
}

fn add(path: &Path, depth: usize, sources: &mut Vec<Source>) -> Result<()> {
    let facts = path.metadata().map_err(Fault::at(path))?;
    let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    if depth > 0 && (is_side_file(&name) || name == "__MACOSX" || (facts.is_dir() && path.is_symlink())) {
        return Ok(());
    }
    if facts.is_dir() {
        let entries =
            path.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
        let mut entries = entries.map_err(Fault::at(path))?;
        entries.sort();
        entries.iter().try_for_each(|entry| add(entry, depth + 1, sources))?;
    } else if depth > 0 && (is_document(&name) || !facts.is_file()) {
        say(&format!("{}: passed over, as it is not a table.", printable(&path.to_string_lossy())));
    } else if facts.is_file() {
        let bytes = Arc::new(Named { path: path.into(), size: facts.len(), modified: facts.modified().ok() });
        sources.push(Source { name, path: path.into(), bytes });
    } else {
        sources.push(spooled(name, path, File::open(path).map_err(Fault::at(path))?)?);
    }
    Ok(())
}

/// A pipe can be read only once, and in order.
fn spooled(name: String, path: &Path, mut from: impl Read) -> Result<Source> {
    let (mut spool, mut buffer) = (Spool::default(), vec![0; 1 << 20]);
    loop {
        match from.read(&mut buffer).map_err(Fault::at(path))? {
            0 => return Ok(Source { name, path: path.into(), bytes: Arc::new(spool) }),
            count => spool.push(&buffer[..count], 0.0)?,
        }
    }
}

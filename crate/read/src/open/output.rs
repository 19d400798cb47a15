//! Where a task writes the file that it makes of another.

use crate::input::ReadError;
use crate::input::bytes::Sink;

/// Gathers a rewritten file into large pieces for a [`Sink`], and holds it to a size.
pub struct Output<'a> {
    sink: &'a mut dyn Sink,
    pub pending: Vec<u8>,
    written: u64,
    limit: u64,
    /// Only the top of the file is wanted.
    pub peek: bool,
}

impl<'a> Output<'a> {
    const PIECE: usize = 4 << 20;
    const PEEK: usize = 512 << 10;

    pub fn new(sink: &'a mut dyn Sink, limit: u64, peek: bool) -> Self {
        Self { sink, pending: Vec::new(), written: 0, limit, peek }
    }

    /// Passes on what is pending once there is enough of it. Returns whether more is wanted.
    pub fn wants_more(&mut self, consumed: f64) -> Result<bool, ReadError> {
        if self.peek {
            return Ok(self.pending.len() < Self::PEEK);
        }
        if self.pending.len() >= Self::PIECE {
            self.flush(consumed)?;
        }
        Ok(true)
    }

    fn flush(&mut self, consumed: f64) -> Result<(), ReadError> {
        self.written += self.pending.len() as u64;
        if self.written > self.limit {
            return Err(ReadError::UnpacksTooLarge { limit: self.limit });
        }
        self.sink.push(&self.pending, consumed).map_err(|error| ReadError::NoRoom { detail: error.to_string() })?;
        self.pending.clear();
        Ok(())
    }

    /// How many bytes have been given so far.
    pub fn position(&self) -> u64 {
        self.written + self.pending.len() as u64
    }

    /// Starts another table, of which a peek wants the top too.
    pub fn next_table(&mut self) -> Result<(), ReadError> {
        if self.peek { self.flush(0.0) } else { Ok(()) }
    }

    /// Returns the size of all that was written.
    pub fn finish(mut self) -> Result<u64, ReadError> {
        self.flush(1.0)?;
        Ok(self.written)
    }
}

//! Unpacks one member.
//!
//! The rare codecs are reached through [`unpack_rare`] alone, so that a host that never calls it links none.

use std::cell::Cell;
use std::io::{self, BufRead, BufReader, Read};

use bzip2::bufread::BzDecoder;
use flate2::CrcReader;
use flate2::bufread::{DeflateDecoder, GzDecoder};
use serde::{Deserialize, Serialize};

use super::{Member, Packed};
use crate::input::ReadError;
use crate::input::bytes::{Bytes, Stream};
use crate::open::Output;

/// The most memory that a packed file may ask for, as a power of two.
const WINDOW_BITS: u32 = 30;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Codec {
    Stored,
    Deflate,
    Gzip,
    Deflate64,
    Bzip2,
    Lzma,
    Xz,
    Zstd,
}

impl Codec {
    pub fn is_rare(self) -> bool {
        !matches!(self, Self::Stored | Self::Deflate | Self::Gzip)
    }
}

type Input<'a> = Box<dyn BufRead + 'a>;
type Decoder = for<'a> fn(Input<'a>, &Packed) -> io::Result<Box<dyn Read + 'a>>;

pub fn unpack(bytes: &dyn Bytes, member: &Member, out: &mut Output) -> Result<(), ReadError> {
    copy(bytes, member, out, |input, packed| {
        Ok(match packed.codec {
            Codec::Deflate => Box::new(DeflateDecoder::new(input)),
            Codec::Gzip => Box::new(Parts(Some(GzDecoder::new(input)))),
            _ => input,
        })
    })
}

pub fn unpack_rare(bytes: &dyn Bytes, member: &Member, out: &mut Output) -> Result<(), ReadError> {
    copy(bytes, member, out, |mut input, packed| {
        Ok(match packed.codec {
            Codec::Deflate64 => Box::new(deflate64::Deflate64Decoder::with_buffer(input)),
            Codec::Bzip2 => Box::new(Parts(Some(BzDecoder::new(input)))),
            Codec::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(input, true, 1 << (WINDOW_BITS - 10))),
            Codec::Lzma => {
                // In a zip, a version and a length come first, then the properties and the dictionary's size.
                let mut header = [0; 9];
                input.read_exact(&mut header)?;
                let [.., properties, a, b, c, d] = header;
                let dictionary = u32::from_le_bytes([a, b, c, d]).min(1 << WINDOW_BITS);
                let size = packed.check.map_or(u64::MAX, |(_, size)| size);
                Box::new(lzma_rust2::LzmaReader::new_with_props(input, size, properties, dictionary, None)?)
            }
            _ => {
                let mut decoder = zstd::Decoder::with_buffer(input)?;
                decoder.window_log_max(WINDOW_BITS)?;
                Box::new(decoder)
            }
        })
    })
}

fn copy(bytes: &dyn Bytes, member: &Member, out: &mut Output, decoder: Decoder) -> Result<(), ReadError> {
    let packed = member.packed.as_ref().map_err(Clone::clone)?;
    let (start, length) = (packed.range.start, packed.range.end - packed.range.start);
    let container = &member.container;
    let failed = |error: io::Error| match error.downcast::<ReadError>() {
        Ok(error) => error,
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
            ReadError::CutOff { container: container.clone() }
        }
        Err(error) => ReadError::broken(container, error),
    };
    if packed.range.end > bytes.size() {
        return Err(ReadError::CutOff { container: container.clone() });
    }
    let position = Cell::new(start);
    let input = BufReader::with_capacity(256 << 10, Watched(Stream::new(bytes, start), &position).take(length));
    let plain = decoder(Box::new(input), packed).map_err(failed)?;
    let mut pour = |from: &mut dyn Read| {
        while out.wants_more((position.get() - start) as f64 / length.max(1) as f64)? {
            if from.take(256 << 10).read_to_end(&mut out.pending).map_err(failed)? == 0 {
                return Ok(true);
            }
        }
        Ok(false)
    };
    let Some((crc, _)) = packed.check else { return pour(&mut { plain }).map(drop) };
    let mut checked = CrcReader::new(plain);
    let is_whole = pour(&mut checked)?;
    if is_whole && checked.crc().sum() != crc {
        Err(ReadError::damaged(container, "its checksum is wrong"))
    } else {
        Ok(())
    }
}

/// A stream that tells how far it has been read, from under the readers that wrap it.
struct Watched<'a>(Stream<'a>, &'a Cell<u64>);

impl Read for Watched<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.1.set(self.0.position());
        self.0.read(into)
    }
}

/// A decoder that reads one stream of a file that may have several.
trait Part<'a>: Read + Sized {
    fn input(&mut self) -> &mut Input<'a>;
    fn next(self) -> Self;
}

impl<'a> Part<'a> for GzDecoder<Input<'a>> {
    fn input(&mut self) -> &mut Input<'a> {
        self.get_mut()
    }

    fn next(self) -> Self {
        Self::new(self.into_inner())
    }
}

impl<'a> Part<'a> for BzDecoder<Input<'a>> {
    fn input(&mut self) -> &mut Input<'a> {
        self.get_mut()
    }

    fn next(self) -> Self {
        Self::new(self.into_inner())
    }
}

/// All the streams of a file. Tapes and some servers pad the last with zeros.
struct Parts<P>(Option<P>);

impl<'a, P: Part<'a>> Read for Parts<P> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while let Some(part) = &mut self.0 {
            let count = part.read(into)?;
            if count > 0 || into.is_empty() {
                return Ok(count);
            }
            let is_last = part.input().fill_buf()?.iter().all(|&byte| byte == 0);
            self.0 = self.0.take().filter(|_| !is_last).map(P::next);
        }
        Ok(0)
    }
}

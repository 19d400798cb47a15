//! Finds the end of a list or dict that no proper quotes keep together.

use crate::input::limits;

/// The place after the bracket that closes the one at `open`, if that is on the same line.
pub fn end(open: usize, byte: impl Fn(usize) -> Option<u8>) -> Option<usize> {
    matches!(byte(open)?, b'[' | b'{').then_some(())?;
    let mut awaited = Vec::new();
    let (mut at, mut string, mut last) = (open, None, b' ');
    loop {
        let own = byte(at).filter(|own| !matches!(own, b'\n' | b'\r'))?;
        at += 1;
        match (own, string) {
            (b'\\', Some(_)) => at += usize::from(!matches!(byte(at)?, b'\n' | b'\r')),
            (_, Some(quote)) => string = string.filter(|_| own != quote),
            // After a letter it is an apostrophe, unless the letter is that of `u'…'`.
            (b'"' | b'\'', None) if !last.is_ascii_alphanumeric() || last == b'u' => string = Some(own),
            (b'[' | b'{', None) if awaited.len() < limits::NESTING => awaited.push(own + 2),
            (b']' | b'}', None) if awaited.pop() == Some(own) => {}
            (b'[' | b'{' | b']' | b'}', None) => return None,
            _ => {}
        }
        if awaited.is_empty() {
            return Some(at);
        }
        last = own;
    }
}

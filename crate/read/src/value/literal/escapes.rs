//! The escapes of Python and JSON strings.

/// Appends a string's content with its escapes resolved. `None` if one stands for no character.
pub fn decode(mut content: &[u8], out: &mut Vec<u8>) -> Option<()> {
    while let Some(at) = memchr::memchr(b'\\', content) {
        out.extend_from_slice(&content[..at]);
        let (&letter, mut rest) = content[at + 1..].split_first()?;
        let code = match letter {
            b'x' => hex(&mut rest, 2)?,
            b'U' => hex(&mut rest, 8)?,
            b'u' => match hex(&mut rest, 4)? {
                high @ 0xd800..0xdc00 => {
                    rest = rest.strip_prefix(b"\\u")?;
                    let low = hex(&mut rest, 4)?.checked_sub(0xdc00).filter(|low| *low < 0x400)?;
                    0x10000 + ((high - 0xd800) << 10) + low
                }
                code => code,
            },
            b'0'..=b'7' => {
                let more = rest.iter().take(2).take_while(|digit| matches!(digit, b'0'..=b'7')).count();
                let digits = &content[at + 1..at + 2 + more];
                rest = &rest[more..];
                digits.iter().fold(0, |code, digit| code * 8 + u32::from(digit - b'0'))
            }
            b'a' => 7,
            b'b' => 8,
            b't' => 9,
            b'n' => 10,
            b'v' => 11,
            b'f' => 12,
            b'r' => 13,
            b'\\' | b'\'' | b'"' | b'/' => u32::from(letter),
            b'\n' => {
                content = rest;
                continue;
            }
            // `\N{name}` needs Unicode's table of names, and `repr` never writes it.
            b'N' if rest.starts_with(b"{") => return None,
            _ => {
                rest = &content[at + 1..];
                u32::from(b'\\')
            }
        };
        out.extend_from_slice(char::from_u32(code)?.encode_utf8(&mut [0; 4]).as_bytes());
        content = rest;
    }
    out.extend_from_slice(content);
    Some(())
}

fn hex(text: &mut &[u8], length: usize) -> Option<u32> {
    let (digits, rest) = text.split_at_checked(length)?;
    *text = rest;
    digits.iter().try_fold(0, |code, &digit| Some(code << 4 | char::from(digit).to_digit(16)?))
}

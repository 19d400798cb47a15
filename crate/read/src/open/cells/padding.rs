//! Number formats such as `00000`, `000-00-0000` and `"ID-"0000`, which show a code.

#[derive(Clone, Copy)]
enum Place {
    /// A digit, or a zero if the number has run out.
    Zero,
    /// A digit, or nothing.
    Digit,
    Sign(char),
}

#[derive(Clone)]
pub struct Padding {
    usual: Vec<Place>,
    /// Excel's own formats for postal codes have another mask up to some number.
    up_to: Option<(f64, Vec<Place>)>,
}

impl Padding {
    pub fn of(format: &str) -> Option<Self> {
        let mut sections = format.split(';');
        let first = sections.next()?;
        match first.strip_prefix("[<=").and_then(|rest| rest.split_once(']')) {
            Some((limit, short)) => {
                Some(Self { up_to: Some((limit.parse().ok()?, mask(short)?)), usual: mask(sections.next()?)? })
            }
            None => Some(Self { usual: mask(first)?, up_to: None }),
        }
    }

    /// The number as the sheet shows it, unless that would round it.
    pub fn apply(&self, number: f64) -> Option<String> {
        let mask = self.up_to.as_ref().filter(|(limit, _)| number <= *limit).map_or(&self.usual, |(_, short)| short);
        let mut digits =
            (number.fract() == 0.0 && (0.0..1e18).contains(&number)).then(|| (number as u64).to_string())?;
        let first_digit = mask.iter().position(|place| !matches!(place, Place::Sign(_)))?;
        let mut backwards = Vec::new();
        for (index, place) in mask.iter().enumerate().rev() {
            match place {
                Place::Sign(sign) => backwards.push(*sign),
                Place::Zero => backwards.push(digits.pop().unwrap_or('0')),
                Place::Digit => backwards.extend(digits.pop()),
            }
            backwards.extend(digits.chars().rev().filter(|_| index == first_digit));
        }
        Some(backwards.into_iter().rev().collect())
    }
}

/// `None` unless the section has several places for digits, of which the first pads.
fn mask(section: &str) -> Option<Vec<Place>> {
    let (mut places, mut letters) = (Vec::new(), section.chars());
    while let Some(letter) = letters.next() {
        match letter {
            '0' => places.push(Place::Zero),
            '#' => places.push(Place::Digit),
            '\\' => places.push(Place::Sign(letters.next()?)),
            '"' => places.extend(letters.by_ref().take_while(|&own| own != '"').map(Place::Sign)),
            // Room for the character that follows.
            '_' => drop(letters.next()),
            '[' => drop(letters.by_ref().find(|&own| own == ']')),
            '-' | ' ' | '(' | ')' | '+' => places.push(Place::Sign(letter)),
            _ => return None,
        }
    }
    let mut digits = places.iter().filter(|place| !matches!(place, Place::Sign(_)));
    (matches!(digits.next(), Some(Place::Zero)) && digits.next().is_some()).then_some(places)
}

//! Our regular expressions as Java's, by way of what they mean rather than how they are written.

use std::sync::LazyLock;

use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, ClassUnicode, Hir, HirKind, Look, Repetition};

use crate::error::{Result, not_on_spark};

/// The classes that have one name on both sides, the larger first.
static NAMED: LazyLock<Vec<(&str, ClassUnicode)>> = LazyLock::new(|| {
    let class = |name| match regex_syntax::parse(name).ok()?.into_kind() {
        HirKind::Class(Class::Unicode(class)) => Some((name, class)),
        _ => None,
    };
    let names = [r"\w", r"\p{L}", r"\p{Lu}", r"\p{Ll}", r"\p{M}", r"\p{N}", r"\d", r"\p{P}", r"\p{S}", r"\s"];
    names.into_iter().filter_map(class).collect()
});

fn parsed(regex: &str, any_case: bool) -> Result<Hir> {
    let tree = ParserBuilder::new().case_insensitive(any_case).build().parse(regex);
    tree.or_else(|_| not_on_spark(format!("the pattern {regex} is not valid.")))
}

fn is_empty_at_times(tree: &Hir) -> bool {
    tree.properties().minimum_len() == Some(0)
}

pub fn can_be_empty(regex: &str) -> Result<bool> {
    Ok(is_empty_at_times(&parsed(regex, false)?))
}

pub fn java(regex: &str, any_case: bool) -> Result<String> {
    let tree = parsed(regex, any_case)?;
    let body = written(&tree)?;
    // Unlike ours, Java finds an empty match where the last match ended, and between the halves of an emoji.
    let guarded = || format!(r"(?![\x{{dc00}}-\x{{dfff}}])(?>{body})(?:\A|(?!\G))");
    Ok(format!("(?U){}", if is_empty_at_times(&tree) { guarded() } else { body }))
}

fn written(tree: &Hir) -> Result<String> {
    let each = |parts: &[Hir]| parts.iter().map(written).collect::<Result<Vec<_>>>();
    Ok(match tree.kind() {
        HirKind::Empty => String::new(),
        HirKind::Literal(text) => String::from_utf8_lossy(&text.0).chars().map(letter).collect(),
        HirKind::Class(Class::Unicode(own)) => class(own),
        HirKind::Class(Class::Bytes(own)) => class(&own.to_unicode_class().unwrap_or_else(ClassUnicode::empty)),
        HirKind::Look(own) => look(*own),
        HirKind::Capture(group) => format!("({})", written(&group.sub)?),
        HirKind::Concat(parts) => each(parts)?.concat(),
        HirKind::Alternation(parts) => format!("(?:{})", each(parts)?.join("|")),
        HirKind::Repetition(own) => repetition(own)?,
    })
}

fn repetition(Repetition { min, max, greedy, sub }: &Repetition) -> Result<String> {
    if is_empty_at_times(sub) && *max != Some(1) {
        return not_on_spark(
            "Java has other rules for repeating a part of a pattern that can match nothing, as in (a*)*.",
        );
    }
    let times = match (min, max) {
        (0, None) => "*".into(),
        (1, None) => "+".into(),
        (0, Some(1)) => "?".into(),
        (_, None) => format!("{{{min},}}"),
        (_, Some(max)) if max == min => format!("{{{min}}}"),
        (_, Some(max)) => format!("{{{min},{max}}}"),
    };
    let lazily = if *greedy { "" } else { "?" };
    Ok(match sub.kind() {
        HirKind::Class(_) | HirKind::Alternation(_) => format!("{}{times}{lazily}", written(sub)?),
        // Java's quick loop keeps what a group caught in a try that failed. A branch that never matches avoids that loop.
        _ if sub.properties().explicit_captures_len() > 0 && *max != Some(1) => {
            format!("(?:{}|(?!)){times}{lazily}", written(sub)?)
        }
        _ => format!("(?:{}){times}{lazily}", written(sub)?),
    })
}

fn letter(own: char) -> String {
    match own {
        ' ' | '_' => own.into(),
        _ if own.is_alphanumeric() => own.into(),
        _ if own.is_ascii_punctuation() => format!("\\{own}"),
        _ => format!("\\x{{{:x}}}", u32::from(own)),
    }
}

fn class(own: &ClassUnicode) -> String {
    let mut others = own.clone();
    others.negate();
    match (members(own), members(&others)) {
        (within, _) if within.is_empty() => "(?:(?!))".into(),
        (_, without) if without.is_empty() => r"[\s\S]".into(),
        (within, without) if without.len() < within.len() => format!("[^{without}]"),
        (within, _) if NAMED.iter().any(|(name, _)| *name == within) => within,
        (within, _) => format!("[{within}]"),
    }
}

fn members(class: &ClassUnicode) -> String {
    let (mut rest, mut spelled) = (class.clone(), String::new());
    for (name, named) in NAMED.iter() {
        let (mut missing, mut shorter) = (named.clone(), rest.clone());
        missing.difference(class);
        shorter.difference(named);
        if missing.ranges().is_empty() && shorter.ranges().len() < rest.ranges().len() {
            spelled += name;
            rest = shorter;
        }
    }
    spelled.extend(rest.iter().map(|range| match range.start() == range.end() {
        true => letter(range.start()),
        false => format!("{}-{}", letter(range.start()), letter(range.end())),
    }));
    spelled
}

fn look(own: Look) -> String {
    use Look::*;
    let is_ascii = matches!(
        own,
        WordAscii | WordAsciiNegate | WordStartAscii | WordEndAscii | WordStartHalfAscii | WordEndHalfAscii
    );
    let template = match own {
        Start => r"\A",
        End => r"\z",
        StartLF => r"(?:\A|(?<=\n))",
        EndLF => r"(?=\n|\z)",
        StartCRLF => r"(?:\A|(?<=\n)|(?<=\r)(?!\n))",
        EndCRLF => r"(?=\r|(?<!\r)\n|\z)",
        WordUnicode => r"\b",
        WordUnicodeNegate => r"\B",
        WordStartUnicode => r"\b(?=\w)",
        WordEndUnicode => r"\b(?!\w)",
        WordAscii => r"(?:(?<!\w)(?=\w)|(?<=\w)(?!\w))",
        WordAsciiNegate => r"(?:(?<=\w)(?=\w)|(?<!\w)(?!\w))",
        WordStartAscii => r"(?<!\w)(?=\w)",
        WordEndAscii => r"(?<=\w)(?!\w)",
        WordStartHalfAscii | WordStartHalfUnicode => r"(?<!\w)",
        WordEndHalfAscii | WordEndHalfUnicode => r"(?!\w)",
    };
    if is_ascii { template.replace(r"\w", "[0-9A-Za-z_]") } else { template.into() }
}

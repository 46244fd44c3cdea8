//! The tokens of formulas, guards and updates.

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::{Int, Pattern, Relation, Span, SyntaxCause, SyntaxError, canonical_name, limits};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Token {
    Name(Pattern),
    Number(Int),
    Constant(bool),
    Relation(Relation),
    Not,
    Next,
    Eventually,
    Always,
    Until,
    Release,
    WeakUntil,
    StrongRelease,
    Xor,
    LeadsTo,
    And,
    Or,
    Implies,
    Iff,
    Plus,
    Minus,
    Times,
    Slash,
    Comma,
    Colon,
    Dots,
    /// `?`
    Hole,
    Open,
    Close,
    OpenBracket,
    CloseBracket,
    End,
}

/// Whether words such as `F` and `true` are operators, or names like any other.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Words {
    Keywords,
    Names,
    /// Names, in a text that may have `?`.
    NamesAndHoles,
}

/// The signs that guards and updates do not have. They are tried before [`SIGNS`].
const FORMULA_SIGNS: &[(&[&str], Token)] = &[
    (&["/\\"], Token::And),
    (&["\\/"], Token::Or),
    (&["^", "⊕"], Token::Xor),
    (&["~>", "↝", "⇝"], Token::LeadsTo),
    (&[".."], Token::Dots),
];

/// Longer spellings stand before their prefixes.
const SIGNS: &[(&[&str], Token)] = &[
    (&["("], Token::Open),
    (&[")"], Token::Close),
    (&["<->", "<=>", "↔", "⇔"], Token::Iff),
    (&["->", "=>", "→", "⇒"], Token::Implies),
    (&["<>", "◇", "◊", "⋄"], Token::Eventually),
    (&["[]", "□", "◻"], Token::Always),
    (&["○", "◯"], Token::Next),
    (&["<=", "≤", "≦", "⩽"], Token::Relation(Relation::AtMost)),
    (&[">=", "≥", "≧", "⩾"], Token::Relation(Relation::AtLeast)),
    (&["!=", "≠"], Token::Relation(Relation::Unequal)),
    (&["==", "="], Token::Relation(Relation::Equal)),
    (&["<"], Token::Relation(Relation::Less)),
    (&[">"], Token::Relation(Relation::Greater)),
    (&["!", "~", "¬"], Token::Not),
    (&["&&", "&", "∧"], Token::And),
    (&["||", "|", "∨"], Token::Or),
    (&["⊤"], Token::Constant(true)),
    (&["⊥"], Token::Constant(false)),
    (&["+"], Token::Plus),
    (&["-", "−", "–"], Token::Minus),
    (&["*", "·", "×", "⋅"], Token::Times),
    (&["/"], Token::Slash),
    (&[","], Token::Comma),
    (&[":"], Token::Colon),
    (&["["], Token::OpenBracket),
    (&["]"], Token::CloseBracket),
];

/// The tokens of `text`, the last of them [`Token::End`].
pub(crate) fn tokenize(text: &str, words: Words) -> Result<Vec<(Token, Span)>, SyntaxError> {
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        let rest = &text[at..];
        if first.is_whitespace() || first == '\u{feff}' || first == '\u{200b}' {
            at += first.len_utf8();
            continue;
        }
        let (token, length) = if starts_word(first) {
            let mut word = &rest[..rest.find(|c| !continues_word(c)).unwrap_or(rest.len())];
            let words = if opens_enabledness(text, &tokens) { Words::Names } else { words };
            if words == Words::Keywords && prefix_operators(word) > 0 {
                // All at once, as `XXX…` would otherwise be scanned once for each letter.
                for _ in 1..prefix_operators(word) {
                    tokens.extend(keyword(&word[..1]).map(|operator| (operator, at..at + 1)));
                    (word, at) = (&word[1..], at + 1);
                }
                word = &word[..1];
            }
            let token = match words {
                Words::Keywords => {
                    keyword(word).unwrap_or_else(|| Token::Name(Pattern::bare(word)))
                }
                _ => Token::Name(Pattern::named(word)),
            };
            (token, word.len())
        } else {
            other_token(rest, first, words).map_err(|error| error.relocate(|offset| at + offset))?
        };
        tokens.push((token, at..at + length));
        at += length;
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, end..end));
    Ok(tokens)
}

/// Whether `tokens` end in `enabled(`. Only a name can follow, so `enabled(Fire)` is not split.
fn opens_enabledness(text: &str, tokens: &[(Token, Span)]) -> bool {
    matches!(tokens, [.., (_, word), (Token::Open, _)] if &text[word.clone()] == "enabled")
}

fn other_token(rest: &str, first: char, words: Words) -> Result<(Token, usize), SyntaxError> {
    if first.is_ascii_digit() {
        let length = rest.find(|c: char| !c.is_ascii_digit()).unwrap_or(rest.len());
        if let [b'_', b'0'..=b'9', ..] | [b'x', b'0'..=b'9' | b'a'..=b'f' | b'A'..=b'F', ..] =
            rest.as_bytes()[length..]
            && (&rest[..length] == "0" || rest[length..].starts_with('_'))
        {
            let error = SyntaxError::new(SyntaxCause::Numeral);
            return Err(error.at(0..rest.find(|c| !continues_word(c)).unwrap_or(rest.len())));
        }
        let number = (length <= limits::DIGITS).then(|| rest[..length].parse().ok()).flatten();
        let error = || SyntaxError::new(SyntaxCause::TooManyDigits).at(0..length);
        return Ok((Token::Number(number.ok_or_else(error)?), length));
    }
    if first == '"' || first == '“' {
        return quoted(rest, first);
    }
    if first == '?' && words != Words::Names {
        return Ok((Token::Hole, 1));
    }
    let formula_signs = if words == Words::Keywords { FORMULA_SIGNS } else { &[] };
    for (spellings, token) in formula_signs.iter().chain(SIGNS) {
        // The first byte rules out nearly all, at far less cost than a comparison of strings.
        let fits = |it: &&&str| it.as_bytes()[0] == rest.as_bytes()[0] && rest.starts_with(**it);
        if let Some(spelling) = spellings.iter().find(fits) {
            return Ok((token.clone(), spelling.len()));
        }
    }
    let help = match first {
        '.' => "numbers are whole, and a name with a dot goes in double quotes",
        ';' => "commas separate the parts of an attribute, and nothing ends a formula",
        '#' => "inside `[ ]` a name is counted as it stands: `F[ack - req > 0] done`",
        '^' | '%' => "terms are linear, and numbers are written out",
        '{' if words == Words::Keywords => {
            "`ltl name { … }` goes in a property file; regular expressions are not supported"
        }
        _ => "a name with such a character goes in double quotes",
    };
    Err(SyntaxError::new(SyntaxCause::Character(first)).at(0..first.len_utf8()).with_help(help))
}

fn quoted(rest: &str, opening: char) -> Result<(Token, usize), SyntaxError> {
    let closing = if opening == '"' { '"' } else { '”' };
    let (mut pieces, mut piece) = (Vec::new(), String::new());
    let mut characters = rest.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        if character == '*' || character == closing {
            pieces.push(canonical_name(&std::mem::take(&mut piece)).into_owned());
            if character == closing {
                return Ok((Token::Name(Pattern::new(pieces)), at + closing.len_utf8()));
            }
        } else if character == '\\' {
            piece.extend(characters.next().map(|(_, escaped)| escaped));
        } else {
            piece.push(character);
        }
    }
    let error = SyntaxError::new(SyntaxCause::OpenQuote).at(0..opening.len_utf8());
    Err(error.with_help("end the name with `\"`; a quote inside it is written `\\\"`"))
}

fn starts_word(character: char) -> bool {
    character == '_' || is_xid_start(character)
}

pub(crate) fn continues_word(character: char) -> bool {
    character != '·' && is_xid_continue(character)
}

/// How many leading letters of `word` are the operators `F`, `G` and `X`.
fn prefix_operators(word: &str) -> usize {
    let rest = word.trim_start_matches(['F', 'G', 'X']);
    let letters = word.len() - rest.len();
    if letters > 0 && &word[letters - 1..] == "False" {
        return letters - 1;
    }
    if rest.chars().next().is_none_or(char::is_lowercase) { letters } else { 0 }
}

/// The spellings of constants that a model may also have as names.
pub(crate) fn spelled_constant(word: &str) -> Option<bool> {
    match word {
        "TRUE" | "True" | "1" => Some(true),
        "FALSE" | "False" | "0" => Some(false),
        _ => None,
    }
}

fn keyword(word: &str) -> Option<Token> {
    Some(match word {
        "true" => Token::Constant(true),
        "false" => Token::Constant(false),
        "X" => Token::Next,
        "F" => Token::Eventually,
        "G" => Token::Always,
        "U" => Token::Until,
        "R" => Token::Release,
        "W" | "WU" => Token::WeakUntil,
        _ => return None,
    })
}

/// Whether `name` is read back as itself without quotes.
pub(crate) fn is_plain_name(name: &str) -> bool {
    name.starts_with(starts_word)
        && name.chars().all(continues_word)
        // After a coefficient it would read as a group of digits.
        && !matches!(name.as_bytes(), [b'_', b'0'..=b'9', ..])
        && prefix_operators(name) == 0
        && keyword(name).is_none()
        && spelled_constant(name).is_none()
}

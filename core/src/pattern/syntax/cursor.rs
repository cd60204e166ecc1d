//! A position in the pattern's text. It is `Copy`, so looking ahead is reading from a copy.

#[derive(Clone, Copy)]
pub struct Cursor<'text> {
    rest: &'text str,
    length: usize,
}

impl<'text> Cursor<'text> {
    pub fn new(text: &'text str) -> Self {
        Self { rest: text, length: text.len() }
    }

    /// Bytes read so far.
    pub fn offset(&self) -> usize {
        self.length - self.rest.len()
    }

    pub fn rest(&self) -> &'text str {
        self.rest
    }

    pub fn peek(&self) -> Option<char> {
        self.rest.chars().next()
    }

    pub fn next(&mut self) -> Option<char> {
        let character = self.peek()?;
        self.take(character.len_utf8());
        Some(character)
    }

    /// The next character, with its offset.
    pub fn next_at(&mut self) -> Option<(usize, char)> {
        Some((self.offset(), self.next()?))
    }

    /// Ends the text `bytes` early.
    pub fn drop_last(&mut self, bytes: usize) {
        self.rest = &self.rest[..self.rest.len() - bytes];
        self.length -= bytes;
    }

    /// Reads `prefix` if it comes next.
    pub fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    /// Reads up to `most` characters that pass `test`.
    pub fn take_while(&mut self, most: usize, test: impl Fn(char) -> bool) -> &'text str {
        self.take(self.rest.chars().take(most).take_while(|&c| test(c)).map(char::len_utf8).sum())
    }

    /// Reads up to `most` digits.
    pub fn digits(&mut self, most: usize, radix: u32) -> &'text str {
        self.take_while(most, |character| character.is_digit(radix))
    }

    /// Reads exactly `length` hexadecimal digits, or nothing.
    pub fn fixed_hex(&mut self, length: usize) -> Option<u32> {
        ({ *self }.digits(length, 16).len() == length).then(|| number(self.digits(length, 16), 16))
    }

    /// Reads one or more digits and a closing brace, or nothing.
    pub fn digits_and_brace(&mut self, radix: u32) -> Option<u32> {
        let mut ahead = *self;
        let digits = ahead.digits(usize::MAX, radix);
        (!digits.is_empty() && ahead.eat("}")).then(|| {
            *self = ahead;
            number(digits, radix)
        })
    }

    /// Reads `\uDC00` to `\uDFFF` if it comes next and `high` pairs with it, and returns their character.
    pub fn low_surrogate(&mut self, high: u32) -> Option<u32> {
        let mut ahead = *self;
        let low = ahead.eat(r"\u").then(|| ahead.fixed_hex(4))??;
        let pair = [u16::try_from(high).ok()?, u16::try_from(low).ok()?];
        let character = char::decode_utf16(pair).next()?.ok().filter(|paired| paired.len_utf16() == 2)?;
        *self = ahead;
        Some(character.into())
    }

    /// Skips `\E` and `\Q\E`, which quote nothing.
    pub fn skip_empty_quotations(&mut self) {
        while self.eat(r"\Q\E") || self.eat(r"\E") {}
    }

    /// Reads past the next `end`, if there is one, and returns what came before it.
    pub fn through(&mut self, end: &str) -> Option<&'text str> {
        let (before, rest) = self.rest.split_once(end)?;
        self.rest = rest;
        Some(before)
    }

    /// Reads what follows `\Q`, up to `\E` or the end of the pattern: each character with its offset.
    pub fn quotation(&mut self) -> impl Iterator<Item = (usize, char)> + use<'text> {
        let start = self.offset();
        let quoted = self.through(r"\E").unwrap_or_else(|| self.take(self.rest.len()));
        quoted.char_indices().map(move |(offset, character)| (start + offset, character))
    }

    fn take(&mut self, bytes: usize) -> &'text str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.rest = rest;
        taken
    }
}

/// The value of a run of digits. It saturates, at a value that no count or code point is allowed.
pub fn number(digits: &str, radix: u32) -> u32 {
    let digits = digits.chars().filter_map(|digit| digit.to_digit(radix));
    digits.fold(0, |value, digit| value.saturating_mul(radix).saturating_add(digit))
}

/// Unlike `char::is_ascii_whitespace`, includes the vertical tab.
pub fn is_ascii_space(character: char) -> bool {
    matches!(character, '\t'..='\r' | ' ')
}

/// The character that `\a`, `\f`, `\n`, `\r`, `\t` or `\v` stands for in C.
pub fn control_escape(letter: char) -> Option<u32> {
    Some(match letter {
        'a' => 0x07,
        't' => 0x09,
        'n' => 0x0A,
        'v' => 0x0B,
        'f' => 0x0C,
        'r' => 0x0D,
        _ => return None,
    })
}

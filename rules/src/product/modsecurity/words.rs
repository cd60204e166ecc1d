//! How ModSecurity 2 and 3 search for the words of a list.
//!
//! They walk a tree of the words, and fall back to a shorter branch when the text leaves it. Where Aho and Corasick
//! try ever shorter branches for that, they try one. So they can miss a word that starts inside the start of another.

use std::collections::BTreeMap;

use crate::draft::Facts;

#[derive(Default)]
struct Branch {
    /// A word that leads here, and how much of it does.
    start: (usize, usize),
    next: BTreeMap<u8, usize>,
    /// Where to fall back to: by right, and in ModSecurity.
    fallbacks: [usize; 2],
    /// Whether a word ends here: by right, and as far as ModSecurity sees.
    is_match: [bool; 2],
}

/// Hashes each text that starts one of `words` and holds another, but that ModSecurity lets through. With the words
/// `c` and `bbcab`, that is `bbc`. Most lists have no such text.
pub fn blind_spots(words: &[String]) -> Facts {
    let mut tree = vec![Branch::default()];
    for (index, word) in words.iter().enumerate() {
        let mut at = 0;
        for (length, byte) in (1..).zip(word.bytes()) {
            let fresh = tree.len();
            at = *tree[at].next.entry(byte.to_ascii_lowercase()).or_insert(fresh);
            tree.extend((at == fresh).then(|| Branch { start: (index, length), ..Branch::default() }));
        }
        tree[at].is_match = [true; 2];
    }
    // Shorter branches come first, each with whether the search has ended on the way to it.
    let mut queue: Vec<_> = tree[0].next.values().map(|&child| (child, false)).collect();
    let (mut done, mut spots) = (0, Facts::default());
    while let Some(&(at, has_ended)) = queue.get(done) {
        done += 1;
        let [is_word, is_seen] = tree[at].is_match;
        if is_word && !is_seen && !has_ended {
            let (index, length) = tree[at].start;
            spots.add("start", words[index].as_bytes()[..length].to_ascii_lowercase());
        }
        for (byte, child) in tree[at].next.clone() {
            let [mut right, tried] = tree[at].fallbacks;
            while right != 0 && !tree[right].next.contains_key(&byte) {
                right = tree[right].fallbacks[0];
            }
            let fallbacks = [right, tried].map(|from| tree[from].next.get(&byte).copied().unwrap_or(0));
            tree[child].is_match =
                [0, 1].map(|way| tree[child].is_match[way] || tree[fallbacks[way]].is_match[way]);
            tree[child].fallbacks = fallbacks;
            queue.push((child, has_ended || is_seen));
        }
    }
    spots
}

//! ModSecurity 2, ModSecurity 3 and Coraza. A whole rule is a chain, and the files of a set run one after another.
//!
//! The set catches a request if it blocks it, or if a rule that does nothing but log fires.

mod captures;
mod chain;
mod directives;
mod effects;
mod influence;
mod lexers;
mod loading;
mod names;
mod operators;
mod skips;
mod words;

use std::cell::Cell;
use std::collections::{BTreeMap, HashSet};

use crepe_core::Engine;
use crepe_core::pattern::DOLLAR_END_ONLY;
use crepe_core::release::{Direction, Order};

use super::description::{Description, Files, NamedFiles, OwnFormat, SetReader, TextFile};
use super::folder_of;
use super::signs::Signs;
use super::speller::Speller;
use crate::draft::{Draft, DraftPattern, DraftRule};
use crate::read::append;
use crate::written::WrittenPattern;
use crate::{Error, Format, Problem, Product, lines};
use chain::{Action, Chain, Link};
use directives::Directives;
use effects::{Effects, NOTES, Span};
use lexers::Statement;
use names::{SEVERITY, Selector};

pub const DESCRIPTION: Description = Description {
    engine: Some(Engine::Pcre),
    matches_bytes: true,
    settings: "",
    files: Files::OwnFormat(OwnFormat {
        format: Format::ModSecurity,
        further_extensions: &[],
        takes_any_bytes: false,
        reader: || Box::new(Reader(Vec::new())),
    }),
};
pub const VERSION_2: Description = Description { settings: DOLLAR_END_ONLY, ..DESCRIPTION };
pub const CORAZA: Description = Description { engine: Some(Engine::Go), matches_bytes: false, ..DESCRIPTION };

/// One file of the set, with `\n` for every line end.
struct File {
    name: String,
    /// Its path within its folder, or `""`.
    path: String,
    text: String,
}

struct Reader(Vec<File>);

impl SetReader for Reader {
    fn add(&mut self, given: TextFile) -> Result<(), Error> {
        let text = lines::clean(&given.with_line_feeds(Product::AnyModSecurity)?).into_owned();
        self.0.push(File { name: given.file.name.clone(), path: given.file.path.clone(), text });
        Ok(())
    }

    fn finish(
        self: Box<Self>,
        product: Product,
        speller: Speller,
        named_files: NamedFiles,
        draft: &mut Draft,
    ) -> Result<(), Error> {
        read(&self.0, product, speller, &|file, name| named_files(&file.name, &file.path, name), draft)
    }
}

/// Reads the file that a rule of the given file names.
type Beside<'a> = &'a dyn Fn(&File, &str) -> Result<Option<Vec<u8>>, Error>;

fn read(
    files: &[File],
    product: Product,
    speller: Speller,
    beside: Beside,
    draft: &mut Draft,
) -> Result<(), Error> {
    let readers = lexers::readers(product);
    // The file of each link, by chain.
    let (mut chains, mut homes, mut directives) =
        (Vec::<Chain>::new(), Vec::<Vec<&File>>::new(), Directives::default());
    for file in files {
        for statement in lexers::statements(&file.name, &file.text, &readers)? {
            let is_rule =
                ["SecRule", "SecAction"].iter().any(|name| statement.name.eq_ignore_ascii_case(name));
            match (is_rule.then(|| Link::new(&statement, &readers)), chains.last_mut().zip(homes.last_mut()))
            {
                (Some(Some(link)), Some((chain, home))) if chain.is_open() => {
                    chain.links.push(link);
                    home.push(file);
                }
                (Some(Some(link)), _) => {
                    chains.push(Chain { links: vec![link], section: directives.count });
                    homes.push(vec![file]);
                }
                (Some(None), _) => draft.add(garbled(&statement, file, product, speller)),
                (None, _) => add_directive(&statement, file, chains.len(), &mut directives, draft),
            }
        }
    }

    let mut effects: Vec<Effects> = chains.iter().map(|chain| Effects::of(chain, &directives)).collect();
    skips::resolve(&chains, &mut effects, &directives.selectors);
    let influence = influence::influence(&chains, &effects, &directives);
    let depend_on_order = influence::depend_on_order(&effects);
    let set = Set::new(&chains, &effects, &directives, product, speller);
    let unread_files = Cell::new(0);
    let beside = |file: &File, name: &str| {
        beside(file, name).inspect(|found| unread_files.set(unread_files.get() + u32::from(found.is_none())))
    };
    let mut ids = BTreeMap::<&str, usize>::new();
    for (index, chain) in chains.iter().enumerate() {
        let signs = match influence.signs[index] {
            Signs::NONE if effects[index].is_exception => Signs::LESS,
            signs => signs,
        };
        let mut rule =
            set.rule(index, signs.direction(), influence.is_text_used[index], &homes[index], &beside)?;
        if signs.less || depend_on_order[index] {
            rule.order = Order::Fixed;
        }
        // Branches of `<IfDefine>` may each have a rule of one id. Two with a regex are an error, as they always were.
        let uses = chain.id().map(|id| *ids.entry(id).and_modify(|uses| *uses += 1).or_insert(1));
        if let (Some(id), Some(uses @ 2..)) = (&mut rule.id, uses) {
            *id += &format!("~{uses}");
            rule.direction = Direction::Unknown;
            rule.conditions.add("repeated id", "");
        }
        draft.add(rule);
    }
    draft.unread_files += directives.includes + unread_files.get();
    Ok(())
}

fn garbled(statement: &Statement, file: &File, product: Product, speller: Speller) -> DraftRule {
    let cause = match &statement.words {
        None => "a quote is never closed",
        Some(_) => "`SecRule` takes variables, an operator and actions, and `SecAction` takes actions",
    };
    let mut written = WrittenPattern::new(statement.rest.trim(), statement.place.clone());
    written.group = file.path.clone();
    written.mark(Problem::Unreadable { cause: cause.into() });
    let mut rule = DraftRule::new(product, None, statement.place.clone());
    rule.add_checked(speller.pattern(written, product), speller);
    rule
}

fn add_directive(
    statement: &Statement,
    file: &File,
    rules_before: usize,
    directives: &mut Directives,
    draft: &mut Draft,
) {
    let Statement { name, rest, words, .. } = statement;
    // A line that has lost its directive may start with a pattern.
    let is_known =
        name.chars().all(char::is_alphanumeric) && (name.starts_with("Sec") || name.starts_with("Include"));
    draft.describe(if is_known { name } else { "other directives" }, rest.trim());
    let is_one_word = words.as_ref().is_some_and(|words| words[0].len() == 1);
    if !(name.eq_ignore_ascii_case("SecComponentSignature") && is_one_word) {
        // Spaces count only within quotes. The last words of a line are kept even behind a `#`.
        let layout_free = rest.split_whitespace().collect::<Vec<_>>().join(" ");
        draft.conditions.add(&name.to_ascii_lowercase(), layout_free).add("words", format!("{words:?}"));
        draft.conditions.add("folder", folder_of(&file.path));
        directives.add(statement, rules_before);
    }
}

/// What each rule needs to know of the whole set.
struct Set<'a> {
    chains: &'a [Chain],
    effects: &'a [Effects],
    product: Product,
    speller: Speller<'a>,
    selectors: Vec<&'a Selector>,
    /// ModSecurity 2 can skip to a rule, by its id, as well as to a marker.
    skip_targets: HashSet<&'a str>,
    reads_severity: bool,
    has_includes: bool,
}

impl<'a> Set<'a> {
    fn new(
        chains: &'a [Chain],
        effects: &'a [Effects],
        directives: &'a Directives,
        product: Product,
        speller: Speller<'a>,
    ) -> Self {
        let (mut selectors, mut skip_targets) = (Vec::from_iter(&directives.selectors), HashSet::new());
        for span in effects.iter().flat_map(|effects| &effects.spans) {
            match span {
                Span::Picked(selector) => selectors.push(selector),
                Span::Until(target) => _ = skip_targets.insert(&**target),
                Span::Next(_) | Span::All => {}
            }
        }
        selectors.dedup();
        let reads_severity =
            effects.iter().flat_map(|effects| &effects.reads).any(|(read, _)| read.collection == SEVERITY);
        Self {
            chains,
            effects,
            product,
            speller,
            selectors,
            skip_targets,
            reads_severity,
            has_includes: directives.includes > 0,
        }
    }

    /// A note is a condition as soon as anything in the set looks at it.
    fn is_note(&self, Action { name, value, is_ambiguous, .. }: &Action) -> bool {
        let is_looked_at = (name == "severity" && self.reads_severity)
            || self.selectors.iter().any(|selector| selector.may_pick_note(name, value));
        NOTES.contains(&&**name) && !is_ambiguous && !is_looked_at
    }

    fn rule(
        &self,
        index: usize,
        direction: Direction,
        is_text_used: bool,
        homes: &[&File],
        beside: Beside,
    ) -> Result<DraftRule, Error> {
        let (chain, effects) = (&self.chains[index], &self.effects[index]);
        let mut rule =
            DraftRule::new(self.product, chain.id().map(str::to_owned), chain.links[0].place.clone());
        let is_skipped_to = chain.id().is_some_and(|id| self.skip_targets.contains(id));
        rule.is_named = is_skipped_to
            || effects.reads_itself
            || self.selectors.iter().any(|selector| selector.may_pick_id(chain));
        rule.section = chain.section;
        let is_refused = loading::is_refused(chain);
        rule.conditions.add("refused", [u8::from(is_refused)]);
        rule.direction =
            if is_refused || is_skipped_to || chain.is_open() { Direction::Unknown } else { direction };
        // Only the files that are included are loaded. A server's own `Include` usually names a folder.
        for home in homes {
            rule.conditions.add("file", if self.has_includes { &home.path } else { folder_of(&home.path) });
        }
        effects.skipped.iter().for_each(|ids| _ = rule.conditions.add("skips", ids.0));
        for (number, link) in chain.links.iter().enumerate() {
            for view in &link.views {
                rule.conditions.add("variables", &view.variables);
                let is_kept = |action: &&Action| {
                    !action.name.is_empty()
                        && (action.name != "id" || number > 0)
                        && (effects.reads_itself || !self.is_note(action))
                };
                view.actions
                    .iter()
                    .filter(is_kept)
                    .for_each(|action| _ = rule.conditions.add(&action.name, &action.value));
            }
            let Some(mut pattern) =
                operators::pattern(link, &mut rule, self.speller, &mut |name| beside(homes[number], name))?
            else {
                continue;
            };
            pattern.part.direction = match () {
                () if is_text_used || effects.is_text_used[number] => Direction::Unknown,
                () if pattern.written.negated => !direction,
                () => direction,
            };
            pattern.written.group = homes[number].path.clone();
            describe(&mut pattern, chain, number);
            rule.patterns.push(pattern);
        }
        Ok(rule)
    }
}

/// Gives the pattern of a chain's link its row's id, and the other parts by which a comparison names a change.
fn describe(pattern: &mut DraftPattern, chain: &Chain, number: usize) {
    let view = &chain.links[number].views[0];
    let link = if number == 0 { String::new() } else { format!(".{number}") };
    pattern.part.name.insert_str(0, &link);
    pattern.written.id = chain.id().map(|id| format!("{id}{link}"));
    pattern.sealed.link_of = chain.id().filter(|_| number > 0 && !pattern.part.extra).map(str::to_owned);
    append(&mut pattern.written.others, "variables", &view.variables);
    // `ver` and `rev` name the release, and so change in every rule.
    for Action { name, value, .. } in
        view.actions.iter().filter(|action| !["id", "ver", "rev"].contains(&&*action.name))
    {
        let part = if name == "t" { "transformations" } else { "actions" };
        append(&mut pattern.written.others, part, &format!("{name}:{value}"));
    }
}

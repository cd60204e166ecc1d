//! Compiles a rule's declaration into its checking instruction: rows to fetch, and constraints among them.

use rustc_hash::FxHashMap;

use super::notation::{Expr, parse};
use super::row::{Field, Tag};
use super::rules::Declaration;

/// One of the rows that a step involves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Conclusion,
    Read(usize),
    Walk(usize),
}

/// One field of one of those rows.
pub type Spot = (Place, Field);

/// What a field may be required to equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operand {
    Spot(Spot),
    Number(u32),
    /// The number of letters, n.
    LetterCount,
    /// The two terms that the statement claims are equal.
    GoalLeft,
    GoalRight,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constraint {
    Equal(Spot, Operand),
    /// The first letter is the one after the second.
    Follows(Spot, Spot),
    /// The letters of this read include those of the conclusion.
    Covers(usize),
    /// This field of the conclusion means nothing, and is zero.
    Unused(Field),
}

/// Where a read's row comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The step's premise with this number: an earlier step's conclusion, or a row of the term table.
    Premise(usize),
    /// The same, except that it may be a later step.
    LaterPremise(usize),
    /// The row of the term or string table that another row points to.
    Pointer,
    /// A cell of the class × letter table.
    Table,
}

#[derive(Clone, Copy, Debug)]
pub struct Read {
    pub tag: Tag,
    pub source: Source,
}

#[derive(Debug, Default)]
pub struct Instruction {
    pub conclusion: Tag,
    pub reads: Vec<Read>,
    /// The facts that take a walk along a string to check: [`Tag::Chain`] or [`Tag::Prefix`].
    pub walks: Vec<Tag>,
    pub constraints: Vec<Constraint>,
    /// The reads and walks that follow from the conclusion and premises, each after those that locate it.
    pub implied: Vec<Place>,
}

impl Instruction {
    /// Also returns where each variable first stands.
    pub(super) fn compile(declaration: &Declaration) -> (Self, Vec<Spot>) {
        let mut compiler = Compiler::default();
        let premises: Vec<Expr> = declaration.premises.iter().map(|text| parse(text)).collect();
        let mut given = 0..;
        for premise in &premises {
            let source = match premise.head {
                "Table" => Source::Table,
                "later" => Source::LaterPremise(given.next().unwrap_or_default()),
                _ => Source::Premise(given.next().unwrap_or_default()),
            };
            compiler.instruction.reads.push(Read { tag: Tag::Inert, source });
        }

        // The conclusion and the premises bind their variables first, so that the rest can be found from them.
        let is_table = |slot: &usize| premises[*slot].head == "Table";
        compiler.formula(Place::Conclusion, &parse(declaration.conclusion));
        for slot in (0..premises.len()).filter(|slot| !is_table(slot)) {
            compiler.formula(Place::Read(slot), &premises[slot]);
        }
        compiler.expand_subterms();
        for slot in (0..premises.len()).filter(is_table) {
            compiler.formula(Place::Read(slot), &premises[slot]);
            compiler.instruction.implied.push(Place::Read(slot));
        }
        compiler.finish()
    }

    /// How many premises a step of this rule names.
    pub fn premise_count(&self) -> usize {
        self.reads.iter().filter(|read| !matches!(read.source, Source::Pointer | Source::Table)).count()
    }

    /// The operand that `spot` must equal, if the rule fixes it.
    pub fn binding(&self, spot: Spot) -> Option<Operand> {
        self.constraints.iter().find_map(|constraint| match *constraint {
            Constraint::Equal(bound, operand) if bound == spot => Some(operand),
            _ => None,
        })
    }
}

#[derive(Default)]
struct Compiler {
    instruction: Instruction,
    /// Where each variable or subterm first stands.
    first: FxHashMap<Expr, Spot>,
    /// Subterms that have a spot but no row yet.
    unexpanded: std::collections::VecDeque<Expr>,
    successors: Vec<(Spot, Expr)>,
    concluded: Vec<Field>,
    variables: Vec<Spot>,
}

impl Compiler {
    fn formula(&mut self, place: Place, formula: &Expr) {
        use Field::{A, B, Lo, X};
        let arguments = formula.arguments.as_slice();
        let (tag, fields): (Tag, &[Field]) = match formula.head {
            "later" => return self.formula(place, &arguments[0]),
            "≡" => return self.named_fact(place, &arguments[0], &arguments[1]),
            "⊆" => {
                let values = [&arguments[0], &arguments[1], &arguments[1]].map(Expr::clone);
                return self.row(place, Tag::Bisim, &[X, A, B], &values);
            }
            "⊤" => (Tag::Inert, &[]),
            "⊥" => (Tag::Bottom, &[]),
            "=" => (Tag::Equal, &[A, B]),
            "≠" => (Tag::Unequal, &[A, B]),
            "Sync" => (Tag::Sync, &[X, A, B]),
            "Matched" => (Tag::Matched, &[Lo, A, B]),
            "Synced" => (Tag::Synced, &[Lo, X, A, B]),
            "Table" => (Tag::Table, &[Lo, A, B]),
            "Alike" => (Tag::Alike, &[Lo, A, B]),
            "Agree" => (Tag::Agree, &[Lo, A, B]),
            "SameStar" => (Tag::SameStar, &[A, B]),
            "Bisim" => (Tag::Bisim, &[A, B]),
            other => panic!("{other} is not a predicate"),
        };
        self.row(place, tag, fields, arguments);
    }

    /// `left ≡ name`: one row, with no term of its own for `left`.
    fn named_fact(&mut self, place: Place, left: &Expr, name: &Expr) {
        use Field::{A, B, Lo, X};
        let (tag, fields): (Tag, &[Field]) = match left.head {
            "|" => (Tag::Union, &[A, B, X]),
            "·" => (Tag::Concat, &[A, B, X]),
            "E" => (Tag::Nullable, &[A, B]),
            "δ" => (Tag::Derivative, &[Lo, A, B]),
            other => panic!("{other} cannot stand before ≡"),
        };
        self.row(place, tag, fields, &[left.arguments.as_slice(), std::slice::from_ref(name)].concat());
    }

    fn expand_subterms(&mut self) {
        use Field::{A, B, Lo, X};
        while let Some(whole) = self.unexpanded.pop_front() {
            let parts = whole.arguments.as_slice();
            let (tag, fields): (Tag, &[Field]) = match whole.head {
                "|" => (Tag::Union, &[A, B, X]),
                "·" => (Tag::Concat, &[A, B, X]),
                "*" => (Tag::Star, &[A, X]),
                "[]" => (Tag::Class, &[A, X]),
                "E" => (Tag::Epsilon, &[A, X]),
                ":" => (Tag::String, &[Lo, A, X]),
                "δ" if matches!(parts[0].head, "s" | ":") => (Tag::Chain, &[X, A, B]),
                "δ" => (Tag::Derive, &[Lo, A, X]),
                "+" => {
                    let last = Expr { head: ":", arguments: vec![parts[1].clone(), parse("ε")] };
                    self.implied_row(Tag::Prefix, &[X, A, B], &[parts[0].clone(), whole.clone(), last]);
                    continue;
                }
                other => panic!("{other} is not a function"),
            };
            self.implied_row(tag, fields, &[parts, std::slice::from_ref(&whole)].concat());
        }
    }

    fn implied_row(&mut self, tag: Tag, fields: &[Field], values: &[Expr]) {
        let Instruction { reads, walks, implied, .. } = &mut self.instruction;
        let place = if matches!(tag, Tag::Chain | Tag::Prefix) {
            walks.push(tag);
            Place::Walk(walks.len() - 1)
        } else {
            reads.push(Read { tag, source: Source::Pointer });
            Place::Read(reads.len() - 1)
        };
        implied.push(place);
        self.row(place, tag, fields, values);
    }

    fn row(&mut self, place: Place, tag: Tag, fields: &[Field], values: &[Expr]) {
        assert_eq!(fields.len(), values.len(), "{tag:?} has the wrong number of arguments");
        match place {
            Place::Conclusion => self.instruction.conclusion = tag,
            Place::Read(slot) => self.instruction.reads[slot].tag = tag,
            Place::Walk(_) => {}
        }
        for (&field, value) in fields.iter().zip(values) {
            if value.head == "I" {
                self.variables.extend([(place, Field::Lo), (place, Field::Hi)]);
            }
            match (value.head, place) {
                ("I", Place::Read(slot)) => self.instruction.constraints.push(Constraint::Covers(slot)),
                ("I", _) => self.concluded.extend([Field::Lo, Field::Hi]),
                ("..", _) => {
                    self.bind((place, Field::Lo), &value.arguments[0]);
                    self.bind((place, Field::Hi), &value.arguments[1]);
                }
                _ => self.bind((place, field), value),
            }
        }
    }

    fn bind(&mut self, spot: Spot, value: &Expr) {
        if spot.0 == Place::Conclusion {
            self.concluded.push(spot.1);
        }
        let operand = match value.head {
            "∅" | "0" => Operand::Number(0),
            // The empty string is row 0 of its table, and the term ε is row 1 of its own.
            "ε" => Operand::Number(u32::from(!self.holds_string(spot))),
            "n" => Operand::LetterCount,
            "left" => Operand::GoalLeft,
            "right" => Operand::GoalRight,
            "+" if value.arguments[1].head == "1" => {
                self.variables.push(spot);
                return self.successors.push((spot, value.arguments[0].clone()));
            }
            _ => match self.first.get(value) {
                Some(&first) => Operand::Spot(first),
                None => {
                    self.first.insert(value.clone(), spot);
                    self.variables.push(spot);
                    return self.unexpanded.extend((!value.arguments.is_empty()).then(|| value.clone()));
                }
            },
        };
        self.instruction.constraints.push(Constraint::Equal(spot, operand));
    }

    fn holds_string(&self, (place, field): Spot) -> bool {
        let Place::Read(slot) = place else { return false };
        let tag = self.instruction.reads[slot].tag;
        tag == Tag::String || tag.names_string() && field == Field::X
    }

    fn finish(mut self) -> (Instruction, Vec<Spot>) {
        let constraints = &mut self.instruction.constraints;
        constraints
            .extend(self.successors.iter().map(|(spot, of)| Constraint::Follows(*spot, self.first[of])));
        let unused = Field::ALL.into_iter().filter(|field| !self.concluded.contains(field));
        constraints.extend(unused.map(Constraint::Unused));
        (self.instruction, self.variables)
    }
}

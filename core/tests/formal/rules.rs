//! Writes each graph rule in Coq, as the instruction that the checker and the circuits are made from.

use crepe_core::calculus::{Calculus, Constraint, Inference, Operand, Place, Read, Source, Spot};
use crepe_core::protocol::Version;

use crate::list;

fn spot((place, field): Spot) -> String {
    match place {
        Place::Conclusion => format!("Conclusion {field:?}"),
        Place::Read(slot) => format!("(Read {slot}) {field:?}"),
        Place::Walk(_) => panic!("the Coq model has no walks"),
    }
}

fn operand(operand: Operand) -> String {
    match operand {
        Operand::Spot(other) => format!("(Spot {})", spot(other)),
        Operand::Number(number) => format!("(Number {number})"),
        Operand::LetterCount | Operand::GoalLeft | Operand::GoalRight => format!("{operand:?}"),
    }
}

fn constraint(constraint: &Constraint) -> String {
    match *constraint {
        Constraint::Equal(at, value) => format!("Equal {} {}", spot(at), operand(value)),
        Constraint::Covers(slot) => format!("Covers {slot}"),
        Constraint::Unused(field) => format!("Unused {field:?}"),
        Constraint::Follows(..) => panic!("the Coq model has no successor of a letter"),
    }
}

fn read(read: &Read) -> String {
    let timing = match read.source {
        Source::LaterPremise(_) => "Later",
        Source::Premise(_) | Source::Pointer | Source::Table => "Earlier",
    };
    format!("({timing}, Tag.{:?})", read.tag)
}

/// Its line of rules.rs, which formal/check looks for there.
fn declaration(rule: Inference) -> String {
    let declaration = rule.declaration();
    let premises: Vec<String> = declaration.premises.iter().map(|text| format!(" \"{text}\"")).collect();
    format!("{}:{} => \"{}\";", declaration.name, premises.join(","), declaration.conclusion)
}

fn case(rule: Inference) -> String {
    let instruction = rule.instruction();
    assert_eq!(instruction.walks, [], "the Coq model has no walks");
    format!(
        "  (* {} *)
  | {} => {{|
      concludes := Tag.{:?};
      reads := {};
      constraints :=
        {} |}}
",
        declaration(rule),
        rule.name(),
        instruction.conclusion,
        list(instruction.reads.iter().map(read), "; "),
        list(instruction.constraints.iter().map(constraint), ";\n         "),
    )
}

pub fn rendered() -> String {
    let frame = [Inference::Pad, Inference::Assume, Calculus::Graph.contradiction().into()];
    let rules: Vec<Inference> = frame.into_iter().chain(Calculus::Graph.rules_in(Version::NEWEST)).collect();
    let names: Vec<&str> = rules.iter().map(|rule| rule.name()).collect();
    format!(
        "From Crepe Require Import Instruction.

Inductive rule :=
| {}.

Definition instruction_of (r : rule) : instruction :=
  match r with
{}  end.
",
        names.join("\n| "),
        rules.into_iter().map(case).collect::<String>(),
    )
}

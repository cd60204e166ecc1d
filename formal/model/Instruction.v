(** Rows, and the form that a rule is compiled to, as in core/src/calculus/{row,instruction}.rs. *)

From Crepe Require Export Language.

Module Tag.
  Inductive t :=
  | Inert | Table | Bottom | Concat | Union | Star | Class | Equal | Unequal
  | Nullable | Derivative | SameStar | Alike | Agree | Bisim.
  Scheme Equality for t.
End Tag.

Record row := Row { tag : Tag.t; x : nat; a : nat; b : nat; lo : nat; hi : nat }.

Inductive field := X | A | B | Lo | Hi.
Inductive place := Conclusion | Read (slot : nat).

Inductive operand :=
| Spot (p : place) (f : field)
| Number (value : nat)
| LetterCount
| GoalLeft
| GoalRight.

Inductive constraint :=
| Equal (p : place) (f : field) (o : operand)
| Covers (slot : nat)
| Unused (f : field).

(** Whether a read is a [later] premise. *)
Inductive timing := Earlier | Later.

Record instruction := {
  concludes : Tag.t;
  reads : list (timing * Tag.t);
  constraints : list constraint
}.

(** The values that a rule may name besides its variables. *)
Record globals := { n : nat; goal_left : nat; goal_right : nat }.

Section Step.
  Variables (g : globals) (conclusion : row) (fetched : list row).

  Definition value (p : place) (f : field) : nat :=
    let r := match p with
             | Conclusion => conclusion
             | Read slot => nth slot fetched (Row Tag.Inert 0 0 0 0 0)
             end in
    match f with X => x r | A => a r | B => b r | Lo => lo r | Hi => hi r end.

  Definition value_of (o : operand) : nat :=
    match o with
    | Spot p f => value p f
    | Number number => number
    | LetterCount => n g
    | GoalLeft => goal_left g
    | GoalRight => goal_right g
    end.

  Definition satisfies (c : constraint) : bool :=
    match c with
    | Equal p f o => value p f =? value_of o
    | Covers slot =>
        (value (Read slot) Lo <=? value Conclusion Lo) && (value Conclusion Hi <=? value (Read slot) Hi)
    | Unused f => value Conclusion f =? 0
    end.
End Step.

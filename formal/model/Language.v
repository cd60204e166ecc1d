(** Regular expressions, and the strings that they match. *)

From Coq Require Export Bool List NArith PeanoNat.
Export ListNotations.

Definition char := N.
Definition word := list char.

Inductive regex :=
| Empty
| Blank
| Class (holds : char -> bool)
| Union (p q : regex)
| Concat (p q : regex)
| Star (p : regex).

Inductive matches : regex -> word -> Prop :=
| match_blank : matches Blank []
| match_class holds c : holds c = true -> matches (Class holds) [c]
| match_first p q w : matches p w -> matches (Union p q) w
| match_second p q w : matches q w -> matches (Union p q) w
| match_concat p q u v : matches p u -> matches q v -> matches (Concat p q) (u ++ v)
| match_no_more p : matches (Star p) []
| match_one_more p u v : matches p u -> matches (Star p) v -> matches (Star p) (u ++ v).

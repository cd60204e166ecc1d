(** What a statement says. A side is the body of docs/formats.md, without its padding ranges. *)

From Crepe Require Export Language.

Module Node.
  Inductive t :=
  | Empty
  | Blank
  | Class (class : nat)
  | Union (a b : nat)
  | Concat (a b : nat)
  | Star (a : nat).
End Node.

(** Class [owner] holds the characters from [start] up to, but not including, [stop]. *)
Record range := Range { owner : nat; start : char; stop : char }.

Record side := { root : nat; rows : list Node.t; ranges : list range }.

Definition nodes (s : side) : list Node.t := Node.Empty :: Node.Blank :: rows s.

Definition in_class (rs : list range) (class : nat) (c : char) : bool :=
  existsb (fun r => (owner r =? class) && (start r <=? c)%N && (c <? stop r)%N) rs.

Definition node_at (table : list Node.t) (id : nat) : Node.t := nth id table Node.Empty.

Fixpoint expand (classes : nat -> char -> bool) (table : list Node.t) (depth id : nat) : regex :=
  match depth with
  | 0 => Empty
  | S depth =>
      let child := expand classes table depth in
      match node_at table id with
      | Node.Empty => Empty
      | Node.Blank => Blank
      | Node.Class class => Class (classes class)
      | Node.Union a b => Union (child a) (child b)
      | Node.Concat a b => Concat (child a) (child b)
      | Node.Star a => Star (child a)
      end
  end.

(** Children come before their parents, so this depth is enough. *)
Definition regex_at classes table (id : nat) : regex := expand classes table (S id) id.

Definition accepts (s : side) : word -> Prop :=
  matches (regex_at (in_class (ranges s)) (nodes s) (root s)).

Module Claim.
  Inductive t := Equal | Subset | Member.
End Claim.

Record statement := { claim : Claim.t; left_side : side; right_side : side }.

Definition is_true_statement (s : statement) : Prop :=
  let l := accepts (left_side s) in
  let r := accepts (right_side s) in
  match claim s with
  | Claim.Equal => forall w, l w <-> r w
  | Claim.Subset => forall w, l w -> r w
  | Claim.Member => exists w, (forall v, l v <-> v = w) /\ r w
  end.

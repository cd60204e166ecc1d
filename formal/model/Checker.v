(** What it is for tables to pass the graph rules. docs/formal-proof.md says where Crêpe enforces each part. *)

From Crepe Require Export Statement Instruction Rules.

Definition all_below (bound : nat) (test : nat -> bool) : bool := forallb test (seq 0 bound).

Fixpoint all_neighbours {T} (test : T -> T -> bool) (items : list T) : bool :=
  match items with
  | first :: (second :: _) as rest => test first second && all_neighbours test rest
  | _ => true
  end.

Fixpoint all_pairs {T U} (test : T -> U -> bool) (ts : list T) (us : list U) : bool :=
  match ts, us with
  | [], [] => true
  | t :: ts, u :: us => test t u && all_pairs test ts us
  | _, _ => false
  end.

(** * The sides *)

Definition size (s : side) : nat := length (nodes s).

Definition children_first (table : list Node.t) : bool :=
  all_below (length table) (fun id =>
    match node_at table id with
    | Node.Union p q | Node.Concat p q => (p <? id) && (q <? id)
    | Node.Star p => p <? id
    | _ => true
    end).

Definition apart (first second : range) : bool :=
  (owner first <? owner second) || (owner first =? owner second) && (stop first <? start second)%N.

Definition side_ok (s : side) : bool :=
  (root s <? size s)
  && children_first (nodes s)
  && forallb (fun node => match node with Node.Class class => class <? size s | _ => true end) (nodes s)
  && forallb (fun r => (start r <? stop r)%N) (ranges s)
  && all_neighbours apart (ranges s).

Definition is_one_string (s : side) : bool :=
  (0 <? root s)
  && forallb (fun node =>
       match node with
       | Node.Concat p q => (0 <? p) && (0 <? q)
       | Node.Class class => class <? length (ranges s)
       | _ => false
       end) (rows s)
  && all_below (length (ranges s)) (fun position =>
       let r := nth position (ranges s) (Range 0 0%N 0%N) in
       (owner r =? position) && (stop r =? start r + 1)%N).

(** * The letters *)

Record alphabet := {
  letter_count : nat;
  (** The first character of each interval, and its letter. *)
  intervals : list (char * nat);
  (** For each letter, the names of the classes that hold it. A missing column is empty. *)
  columns : list (list nat)
}.

Section Alphabet.
  Variable letters : alphabet.

  Definition holds (name letter : nat) : bool := existsb (Nat.eqb name) (nth letter (columns letters) []).

  (** One more interval, in no class, starts after the last character. *)
  Definition all_intervals := intervals letters ++ [(0x10F800%N, letter_count letters)].

  Definition alphabet_ok : bool :=
    forallb (fun column => length column =? 0) (skipn (letter_count letters) (columns letters))
    && all_neighbours (fun first second => (fst first <=? fst second)%N) all_intervals.

  Fixpoint changes (name before : nat) (rest : list (char * nat)) : list char :=
    match rest with
    | [] => []
    | (from, letter) :: rest =>
        (if xorb (holds name before) (holds name letter) then [from] else []) ++ changes name letter rest
    end.

  Definition boundaries (rs : list range) (class : nat) : list char :=
    flat_map (fun r => if owner r =? class then [start r; stop r] else []) rs.

  Definition same_multiset (us vs : list char) : bool :=
    forallb (fun c => count_occ N.eq_dec us c =? count_occ N.eq_dec vs c) (us ++ vs).

  (** The table names a side's class by its number plus the side's offset. *)
  Definition classes_ok (offset : nat) (s : side) : bool :=
    all_below (size s) (fun class =>
      same_multiset (changes (offset + class) (letter_count letters) all_intervals)
                    (boundaries (ranges s) class)).

  Definition is_cell (r : row) : bool :=
    all_below (hi r - lo r) (fun past => Bool.eqb (holds (a r) (lo r + past)) (b r =? 1)).
End Alphabet.

(** * The terms *)

Definition shifted (offset : nat) (node : Node.t) : Node.t :=
  match node with
  | Node.Empty => if offset =? 0 then node else Node.Concat 0 0
  | Node.Blank => if offset =? 0 then node else Node.Concat 1 1
  | Node.Class class => Node.Class (offset + class)
  | Node.Union p q => Node.Union (offset + p) (offset + q)
  | Node.Concat p q => Node.Concat (offset + p) (offset + q)
  | Node.Star p => Node.Star (offset + p)
  end.

Section Placement.
  Variable s : statement.
  Let l := left_side s.
  Let r := right_side s.

  (** The larger side comes first. *)
  Definition left_is_first : bool := size r <=? size l.
  Definition left_offset := if left_is_first then 0 else size r.
  Definition right_offset := if left_is_first then size l else 0.
  Definition left_root := left_offset + root l.
  Definition right_root := right_offset + root r.

  Definition both_sides : list Node.t :=
    let lefts := map (shifted left_offset) (nodes l) in
    let rights := map (shifted right_offset) (nodes r) in
    if left_is_first then lefts ++ rights else rights ++ lefts.

  (** The row after both sides is their union. *)
  Definition term_table (added : list Node.t) := both_sides ++ Node.Union left_root right_root :: added.

  Definition globals_of (letters : alphabet) : globals := {|
    n := letter_count letters;
    goal_left := match claim s with Claim.Equal => left_root | _ => length both_sides end;
    goal_right := right_root
  |}.
End Placement.

Definition is_term (terms : list Node.t) (r : row) : bool :=
  match tag r, node_at terms (x r) with
  | Tag.Union, Node.Union p q | Tag.Concat, Node.Concat p q => (a r =? p) && (b r =? q)
  | Tag.Star, Node.Star p | Tag.Class, Node.Class p => a r =? p
  | _, _ => false
  end.

(** * The steps *)

(** A step holds the rows that it reads, since the circuit finds rows by their content. Ids need not differ. *)
Record step := Step { id : nat; by_rule : rule; conclusion : row; fetched : list row }.

Record tables := {
  about : statement;
  letters : alphabet;
  added_terms : list Node.t;
  steps : list step
}.

Definition same_row (r s : row) : bool :=
  Tag.t_beq (tag r) (tag s)
  && (x r =? x s) && (a r =? a s) && (b r =? b s) && (lo r =? lo s) && (hi r =? hi s).

Section Tables.
  Variable t : tables.

  Definition terms := term_table (about t) (added_terms t).

  Definition is_given (r : row) : bool :=
    is_term terms r || Tag.t_beq (tag r) Tag.Table && is_cell (letters t) r.

  Definition is_concluded (reader : step) (when : timing) (r : row) : bool :=
    existsb (fun s => same_row (conclusion s) r
                      && match when with Earlier => id s <? id reader | Later => true end) (steps t).

  Definition read_ok (reader : step) (read : timing * Tag.t) (r : row) : bool :=
    Tag.t_beq (tag r) (snd read) && (is_given r || is_concluded reader (fst read) r).

  Definition step_ok (s : step) : bool :=
    let i := instruction_of (by_rule s) in
    Tag.t_beq (tag (conclusion s)) (concludes i)
    && all_pairs (read_ok s) (reads i) (fetched s)
    && forallb (satisfies (globals_of (about t) (letters t)) (conclusion s) (fetched s)) (constraints i).

  Definition ends_in_bottom : bool :=
    match rev (steps t) with
    | last :: _ => Tag.t_beq (tag (conclusion last)) Tag.Bottom
    | [] => false
    end.

  Definition passes : bool :=
    let s := about t in
    side_ok (left_side s) && side_ok (right_side s)
    && match claim s with Claim.Member => is_one_string (left_side s) | _ => true end
    && alphabet_ok (letters t)
    && classes_ok (letters t) (left_offset s) (left_side s)
    && classes_ok (letters t) (right_offset s) (right_side s)
    && children_first terms
    && forallb step_ok (steps t)
    && ends_in_bottom.
End Tables.

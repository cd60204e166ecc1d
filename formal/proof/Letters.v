(** Each character has a letter whose column is true of it.

    Both "the column holds c" and "a range holds c" are the parity of how many boundaries come by c. *)

From Coq Require Import Permutation ZifyBool.
From Crepe Require Export Terms.

Fixpoint letter_among (before : nat) (rest : list (char * nat)) (c : char) : nat :=
  match rest with
  | (from, letter) :: rest => if (from <=? c)%N then letter_among letter rest c else before
  | [] => before
  end.

Definition letter_of (letters : alphabet) : char -> nat :=
  letter_among (letter_count letters) (all_intervals letters).

Definition by_columns (letters : alphabet) (name : nat) (c : char) : bool :=
  holds letters name (letter_of letters c).

Fixpoint parity (c : char) (points : list char) : bool :=
  match points with
  | [] => false
  | point :: points => xorb (point <=? c)%N (parity c points)
  end.

Lemma same_parity c us vs : same_multiset us vs = true -> parity c us = parity c vs.
Proof.
  intros Same. assert (H : Permutation us vs).
  { apply (Permutation_count_occ N.eq_dec). intros point.
    destruct (in_dec N.eq_dec point (us ++ vs)) as [Hin | Hout].
    - unfold same_multiset in Same. rewrite forallb_forall in Same. now apply Nat.eqb_eq, Same.
    - rewrite in_app_iff in Hout. now rewrite !(proj1 (count_occ_not_In _ _ _)) by tauto. }
  clear Same. induction H; cbn; try congruence.
  rewrite <- !xorb_assoc. f_equal. apply xorb_comm.
Qed.

Lemma all_neighbours_cons {T} test (first second : T) rest :
  all_neighbours test (first :: second :: rest) = true ->
  test first second = true /\ all_neighbours test (second :: rest) = true.
Proof. apply andb_true_iff. Qed.

Lemma all_neighbours_tail {T} test (first : T) rest :
  all_neighbours test (first :: rest) = true -> all_neighbours test rest = true.
Proof. destruct rest; [reflexivity | now intros []%all_neighbours_cons]. Qed.

Lemma column_by_parity letters name c rest : forall before,
  all_neighbours (fun first second => (fst first <=? fst second)%N) rest = true ->
  parity c (changes letters name before rest)
  = xorb (holds letters name before) (holds letters name (letter_among before rest c)).
Proof.
  induction rest as [| [from letter] rest IH]; intros before Sorted; [symmetry; apply xorb_nilpotent |].
  specialize (IH letter (all_neighbours_tail _ _ _ Sorted)).
  assert (Stays : (from <=? c)%N = false -> letter_among letter rest c = letter).
  { destruct rest as [| [next ?] rest]; [reflexivity |]. apply all_neighbours_cons in Sorted as [Next _].
    cbn in *. destruct (N.leb_spec next c); [lia | reflexivity]. }
  cbn [changes letter_among].
  destruct (xorb (holds letters name before) (holds letters name letter)) eqn:Changes;
    cbn [app parity]; rewrite IH; destruct (from <=? c)%N; rewrite ?Stays by reflexivity;
    destruct (holds letters name before), (holds letters name letter); try discriminate;
    now destruct (holds letters name (letter_among letter rest c)).
Qed.

Lemma past_a_range c class rest : forall r,
  forallb (fun r => (start r <? stop r)%N) rest = true -> all_neighbours apart (r :: rest) = true ->
  class < owner r \/ class = owner r /\ (c < stop r)%N -> in_class rest class c = false.
Proof.
  induction rest as [| next rest IH]; intros r Filled Apart Past; [reflexivity |].
  apply andb_true_iff in Filled as [Own Filled]. apply all_neighbours_cons in Apart as [Gap Apart].
  unfold apart in Gap. apply orb_false_iff. split; [lia |]. apply (IH next Filled Apart). lia.
Qed.

Lemma class_by_parity c class rs :
  forallb (fun r => (start r <? stop r)%N) rs = true -> all_neighbours apart rs = true ->
  parity c (boundaries rs class) = in_class rs class c.
Proof.
  induction rs as [| r rs IH]; intros Filled Apart; [reflexivity |].
  apply andb_true_iff in Filled as [Own Filled]. specialize (IH Filled (all_neighbours_tail _ _ _ Apart)).
  cbn [boundaries flat_map in_class existsb]. fold (boundaries rs class) (in_class rs class c).
  destruct (Nat.eqb_spec (owner r) class); [| exact IH]. cbn [app parity]. rewrite IH.
  destruct (N.ltb_spec c (stop r)); [rewrite (past_a_range c class rs r Filled Apart) by lia |].
  all: destruct (N.leb_spec (start r) c), (N.leb_spec (stop r) c), (in_class rs class c); trivial; lia.
Qed.

Section Letters.
  Variable letters : alphabet.
  Hypothesis ok : alphabet_ok letters = true.

  Lemma spare_column name letter : letter_count letters <= letter -> holds letters name letter = false.
  Proof.
    apply andb_true_iff in ok as [Spare _]. unfold holds. revert letter Spare.
    generalize (letter_count letters). induction (columns letters) as [| column rest IH]; intros count letter Spare H.
    - now destruct letter.
    - destruct count as [| count].
      + apply andb_true_iff in Spare as [Own Spare].
        destruct letter; [now destruct column | apply (IH 0 _ Spare); lia].
      + destruct letter; [lia | apply (IH count _ Spare); lia].
  Qed.

  Lemma columns_are_true offset s :
    side_ok s = true -> classes_ok letters offset s = true ->
    forall class c, class < size s -> by_columns letters (offset + class) c = in_class (ranges s) class c.
  Proof.
    intros (_ & _ & _ & Filled & Apart)%side_ok_spec Classes class c Hclass.
    apply (all_below_spec _ _ Classes), (same_parity c) in Hclass.
    pose proof ok as [_ Sorted]%andb_true_iff.
    rewrite column_by_parity, class_by_parity, spare_column, xorb_false_l in Hclass; auto.
  Qed.
End Letters.

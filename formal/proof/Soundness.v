(** Tables that pass the graph rules are about a true statement. *)

From Coq Require Import Wf_nat.
From Crepe Require Import EachRule Letters OneString.
From Crepe Require Export Checker.

Lemma same_row_eq r s : same_row r s = true -> r = s.
Proof.
  unfold same_row. rewrite !andb_true_iff, !Nat.eqb_eq. destruct r, s. cbn.
  now intros (((((->%Tag.internal_t_dec_bl & ->) & ->) & ->) & ->) & ->).
Qed.

Section Steps.
  Variable t : tables.
  Hypothesis letters_ok : alphabet_ok (letters t) = true.
  Hypothesis ordered : children_first (terms t) = true.

  Definition world_of : world.
  Proof.
    refine {| constants := globals_of (about t) (letters t);
              L := language_at (by_columns (letters t)) (terms t);
              class := by_columns (letters t);
              letter := letter_of (letters t) |}.
    - apply row_of_empty; [exact ordered | apply term_table_spec].
    - apply row_of_blank; [exact ordered | apply term_table_spec].
    - intros name c. now apply spare_column.
    - intros term c w Hc. apply needs_a_class; [exact ordered |]. intros name. now apply spare_column.
  Defined.

  Lemma given_is_true k r : is_given t r = true -> says world_of k (tag r) r.
  Proof.
    intros [Term | [Table Cell]%andb_true_iff]%orb_true_iff.
    - pose proof (language_unfold (by_columns (letters t)) _ ordered (x r)) as Unfolded. unfold is_term in Term.
      destruct (tag r); try discriminate; destruct (node_at (terms t) (x r)); try discriminate;
        rewrite ?andb_true_iff, ?Nat.eqb_eq in Term; intuition subst; exact Unfolded.
    - apply Tag.internal_t_dec_bl in Table as ->. intros c Hc. cbn [letter class world_of] in *.
      apply all_below_spec with (i := letter_of (letters t) c - lo r), eqb_prop in Cell; [| lia].
      rewrite <- Cell. unfold by_columns. f_equal. lia.
  Qed.

  Hypothesis steps_ok : forallb (step_ok t) (steps t) = true.

  (** By induction on k and, within it, on ids. A later premise uses the outer induction. *)
  Lemma conclusion_is_true k s : In s (steps t) -> says world_of k (tag (conclusion s)) (conclusion s).
  Proof.
    revert s. induction k as [k Shorter] using lt_wf_ind.
    intros s. induction s as [s Before] using (induction_ltof1 _ id). unfold ltof in Before.
    intros Hin. rewrite forallb_forall in steps_ok. apply steps_ok in Hin.
    apply andb_true_iff in Hin as [[->%Tag.internal_t_dec_bl Reads]%andb_true_iff Constraints].
    apply (every_rule_sound world_of _ k _ (fetched s)); [clear Constraints | exact Constraints].
    revert Reads. generalize (fetched s).
    induction (reads (instruction_of (by_rule s))) as [| [when wanted] rest IH];
      intros [| r rs] Reads; try discriminate; constructor; apply andb_true_iff in Reads as [Read Reads]; auto.
    apply andb_true_iff in Read as [Tagged%Tag.internal_t_dec_bl [Given | Concluded]%orb_true_iff];
      cbn in Tagged; subst wanted.
    - destruct when; unfold known; cbn [fst snd]; auto using given_is_true.
    - apply existsb_exists in Concluded as (premise & Hin & [<-%same_row_eq Timely]%andb_true_iff).
      destruct when; unfold known; cbn [fst snd] in *; [apply Nat.ltb_lt in Timely |]; auto.
  Qed.

  Lemma goal_is_true :
    ends_in_bottom t = true ->
    L world_of (goal_left (constants world_of)) == L world_of (goal_right (constants world_of)).
  Proof.
    unfold ends_in_bottom. intros Ends w. destruct (rev (steps t)) as [| last rest] eqn:Steps; [discriminate |].
    assert (Hin : In last (steps t)) by (apply in_rev; rewrite Steps; now left).
    apply (conclusion_is_true (S (length w))) in Hin. apply Tag.internal_t_dec_bl in Ends.
    rewrite Ends in Hin. apply Hin. lia.
  Qed.
End Steps.

Theorem graph_calculus_sound : forall t : tables, passes t = true -> is_true_statement (about t).
Proof.
  intros t. unfold passes. rewrite !andb_true_iff.
  intros ((((((((LeftOk & RightOk) & Literal) & Letters) & LeftClasses) & RightClasses) & Ordered) & Steps) & Ends).
  pose proof (goal_is_true t Letters Ordered Steps Ends) as Goal.
  cbn [L constants world_of globals_of goal_left goal_right] in Goal.
  destruct (term_table_spec (about t) (added_terms t)) as (First & Second & LeftAt & RightAt & Joined).
  fold (terms t) in *. set (language := language_at (by_columns (letters t)) (terms t)) in *.
  assert (Left : language (left_root (about t)) == accepts (left_side (about t)))
    by (apply placed_side; auto using columns_are_true).
  assert (Right : language (right_root (about t)) == accepts (right_side (about t)))
    by (apply placed_side; auto using columns_are_true).
  assert (Both : language (length (both_sides (about t)))
                 == union (accepts (left_side (about t))) (accepts (right_side (about t)))).
  { rewrite <- Left, <- Right. unfold language. now rewrite (language_unfold _ _ Ordered), Joined. }
  unfold is_true_statement. destruct (claim (about t)).
  - now rewrite Left, Right in Goal.
  - rewrite Both, Right in Goal. intros w Hw. apply Goal. now left.
  - rewrite Both, Right in Goal. destruct (one_string _ Literal LeftOk) as [w Only].
    exists w. split; [exact Only |]. apply Goal. left. now apply Only.
Qed.

(** Languages, the laws of Kleene algebra that the rules use, and agreement on short strings. *)

From Coq Require Export Lia Morphisms Setoid.
From Crepe Require Export Language.

Definition language := word -> Prop.

Definition same (p q : language) := forall w, p w <-> q w.
Infix "==" := same (at level 70).

Definition nothing : language := fun _ => False.
Definition blank : language := fun w => w = [].
Definition one_of (holds : char -> bool) : language := fun w => exists c, w = [c] /\ holds c = true.
Definition union (p q : language) : language := fun w => p w \/ q w.
Definition cat (p q : language) : language := fun w => exists u v, w = u ++ v /\ p u /\ q v.

Inductive star (p : language) : language :=
| star_nil : star p []
| star_app u v : p u -> star p v -> star p (u ++ v).

#[export] Instance same_equivalence : Equivalence same.
Proof. split; unfold same; [intros p w | intros p q H w | intros p q r H G w]; rewrite ?H, ?G; reflexivity. Qed.

#[export] Instance union_proper : Proper (same ==> same ==> same) union.
Proof. intros p p' Hp q q' Hq w. unfold union. now rewrite (Hp w), (Hq w). Qed.

#[export] Instance cat_proper : Proper (same ==> same ==> same) cat.
Proof.
  intros p p' Hp q q' Hq w.
  split; intros (u & v & E & Hu & Hv); exists u, v; apply Hp in Hu; apply Hq in Hv; auto.
Qed.

Lemma star_one (p : language) w : p w -> star p w.
Proof. intros H. rewrite <- app_nil_r. constructor; [exact H | constructor]. Qed.

Lemma star_join p u v : star p u -> star p v -> star p (u ++ v).
Proof. induction 1; intros; [assumption |]. rewrite <- app_assoc. constructor; auto. Qed.

Lemma star_within (p q : language) : (forall w, p w -> star q w) -> forall w, star p w -> star q w.
Proof. intros H w. induction 1; [constructor | apply star_join; auto]. Qed.

Lemma same_star (p q : language) :
  (forall w, p w -> star q w) -> (forall w, q w -> star p w) -> star p == star q.
Proof. intros Hp Hq w. split; now apply star_within. Qed.

#[export] Instance star_proper : Proper (same ==> same) star.
Proof. intros p q H. apply same_star; intros w Hw; apply star_one, H, Hw. Qed.

Lemma one_of_ext f g : (forall c, f c = g c) -> one_of f == one_of g.
Proof. intros H w. split; intros (c & E & Hc); exists c; split; congruence. Qed.

Lemma matches_unfold r :
  matches r == match r with
               | Empty => nothing
               | Blank => blank
               | Class holds => one_of holds
               | Union p q => union (matches p) (matches q)
               | Concat p q => cat (matches p) (matches q)
               | Star p => star (matches p)
               end.
Proof.
  intros w. split.
  - induction 1; unfold blank, one_of, union, cat; eauto using star_nil, star_app.
  - destruct r.
    + intros [].
    + intros ->. constructor.
    + intros (c & -> & H). now constructor.
    + intros [H | H]; [now apply match_first | now apply match_second].
    + intros (u & v & -> & Hu & Hv). now constructor.
    + induction 1; now constructor.
Qed.

(** * Concatenation *)

Lemma cat_nothing p : cat nothing p == nothing.
Proof. intros w. split; [intros (u & v & _ & [] & _) | intros []]. Qed.

Lemma cat_blank_l p : cat blank p == p.
Proof. intros w. split; [now intros (u & v & -> & -> & H) | now exists [], w]. Qed.

Lemma cat_blank_r p : cat p blank == p.
Proof.
  intros w. split; [intros (u & v & -> & H & ->) | exists w, []]; now rewrite app_nil_r.
Qed.

Lemma cat_union_l p q r : cat (union p q) r == union (cat p r) (cat q r).
Proof. unfold same, cat, union. firstorder. Qed.

Lemma cat_union_r p q r : cat p (union q r) == union (cat p q) (cat p r).
Proof. unfold same, cat, union. firstorder. Qed.

Lemma cat_assoc p q r : cat (cat p q) r == cat p (cat q r).
Proof.
  intros w. split.
  - intros (? & t & -> & (u & v & -> & Hu & Hv) & Ht). exists u, (v ++ t).
    rewrite app_assoc. repeat split; [assumption | now exists v, t].
  - intros (u & ? & -> & Hu & v & t & -> & Hv & Ht). exists (u ++ v), t.
    rewrite app_assoc. repeat split; [now exists u, v | assumption].
Qed.

Lemma cat_nil p q : cat p q [] <-> p [] /\ q [].
Proof.
  split; [| now exists [], []].
  intros (u & v & E & H). symmetry in E. now apply app_eq_nil in E as [-> ->].
Qed.

Lemma cat_one_of holds p c w : cat (one_of holds) p (c :: w) <-> holds c = true /\ p w.
Proof.
  split.
  - intros (u & v & E & (d & -> & Hd) & Hv). now injection E as -> ->.
  - intros [Hc Hw]. exists [c], w. repeat split; [now exists c | assumption].
Qed.

(** * Star *)

Lemma star_unfold p : star p == union (cat p (star p)) blank.
Proof.
  intros w. split.
  - intros [| u v Hu Hv]; [now right | left; now exists u, v].
  - intros [(u & v & -> & Hu & Hv) | ->]; now constructor.
Qed.

Lemma star_blank : star blank == star nothing.
Proof. apply same_star; [intros w ->; constructor | intros w []]. Qed.

Lemma star_star p : star (star p) == star p.
Proof. apply same_star; auto using star_one. Qed.

Lemma star_union p q : star (union p q) == star (union (star p) (star q)).
Proof.
  apply same_star; intros w [H | H].
  1, 2: apply star_one; unfold union; auto using star_one.
  all: revert w H; apply star_within; intros w H; apply star_one; unfold union; auto.
Qed.

Lemma star_cat p q : cat p q [] -> star (cat p q) == star (union p q).
Proof.
  intros [Hp Hq]%cat_nil. apply same_star.
  - intros w (u & v & -> & Hu & Hv). apply star_join; apply star_one; [now left | now right].
  - intros w [H | H]; apply star_one; [exists w, []; now rewrite app_nil_r | now exists [], w].
Qed.

(** * Strings shorter than k *)

Definition within (k : nat) (p q : language) := forall w, length w < k -> p w -> q w.
Definition agree (k : nat) (p q : language) := forall w, length w < k -> (p w <-> q w).

#[export] Instance within_proper k : Proper (same ==> same ==> iff) (within k).
Proof.
  intros p p' Hp q q' Hq. split; intros H w Hw; specialize (H w Hw); specialize (Hp w); specialize (Hq w); tauto.
Qed.

#[export] Instance agree_proper k : Proper (same ==> same ==> iff) (agree k).
Proof.
  intros p p' Hp q q' Hq. split; intros H w Hw; specialize (H w Hw); specialize (Hp w); specialize (Hq w); tauto.
Qed.

Lemma within_cat k p p' q q' : within k p p' -> within k q q' -> within k (cat p q) (cat p' q').
Proof.
  intros Hp Hq w Hw (u & v & -> & Hu & Hv). rewrite app_length in Hw.
  exists u, v. repeat split; [apply Hp | apply Hq]; auto; lia.
Qed.

Lemma agree_cat k p q q' : agree k q q' -> agree k (cat p q) (cat p q').
Proof. intros H w Hw. split; apply (within_cat k); auto; intros v Hv; try tauto; apply H, Hv. Qed.

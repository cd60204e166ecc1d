(** The theorem is not vacuous: the generator's tables pass, by computation, and the forgeries do not. *)

From Crepe Require Import Soundness Generated Forgeries.

(** Some step reads a row that is neither given nor concluded before it. *)
Definition needs_later (t : tables) : bool :=
  existsb (fun s => existsb (fun r => negb (is_given t r || is_concluded t s Earlier r)) (fetched s)) (steps t).

Example starred_pair_passes : passes starred_pair = true.
Proof. vm_compute. reflexivity. Qed.

Example starred_pair_needs_later : needs_later starred_pair = true.
Proof. vm_compute. reflexivity. Qed.

Example starred_pair_is_equal w :
  let a := Class (in_class [Range 0 97%N 98%N] 0) in
  matches (Star (Concat (Star a) a)) w <-> matches (Star a) w.
Proof. exact (graph_calculus_sound _ starred_pair_passes w). Qed.

Example inclusion_passes : passes inclusion = true.
Proof. vm_compute. reflexivity. Qed.

Example membership_passes : passes membership = true.
Proof. vm_compute. reflexivity. Qed.

Definition wrong_steps (t : tables) : list rule := map by_rule (filter (fun s => negb (step_ok t s)) (steps t)).

Example each_forgery_has_one_wrong_step :
  map wrong_steps [forged_BisimConcat; forged_BisimClose; forged_StripConcat]
  = [[BisimConcat]; [BisimClose]; [StripConcat]].
Proof. vm_compute. reflexivity. Qed.

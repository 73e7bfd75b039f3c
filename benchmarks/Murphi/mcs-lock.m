-- The twin of examples/mcs-lock.gvpa. The benchmark puts a declaration of N before it, and N stands for nil.
type
  Id: 0..N-1;
  MaybeId: 0..N;
  Place: enum {idle, swapping, queue, locking, linking, spin, critical, leave, await, wake};

var
  at: array[Id] of Place;
  last: MaybeId;
  next, before: array[Id] of MaybeId;
  locked: array[Id] of boolean;

startstate begin
  for i: Id do at[i] := idle; next[i] := N; before[i] := N; locked[i] := false; end;
  last := N;
end;

ruleset i: Id do
  rule at[i] = idle ==> begin next[i] := N; at[i] := swapping; end;
  rule at[i] = swapping ==> begin before[i] := last; last := i; at[i] := queue; end;
  rule at[i] = queue ==> begin at[i] := before[i] = N ? critical : locking; end;
  rule at[i] = locking ==> begin locked[i] := true; at[i] := linking; end;
  rule at[i] = linking ==> begin next[before[i]] := i; at[i] := spin; end;
  rule at[i] = spin & !locked[i] ==> begin at[i] := critical; end;
  rule at[i] = critical ==> begin at[i] := next[i] = N ? leave : wake; end;
  rule at[i] = leave ==> begin if last = i then last := N; at[i] := idle; else at[i] := await; end; end;
  rule at[i] = await & next[i] != N ==> begin at[i] := wake; end;
  rule at[i] = wake ==> begin locked[next[i]] := false; at[i] := idle; end;
end;

-- Waiting is a loop, and the loops of several threads are one transition.
rule exists i: Id do at[i] = spin & locked[i] | at[i] = await & next[i] = N end ==> begin end;

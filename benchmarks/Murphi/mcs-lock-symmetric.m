-- The twin of examples/mcs-lock.gvpa for symmetry reduction. The benchmark puts a declaration of N before it.
-- A symmetric type has no value to spare for nil, so that is an undefined value.
type
  Id: scalarset(N);
  Place: enum {idle, swapping, queue, locking, linking, spin, critical, leave, await, wake};
  Thread: record at: Place; next, before: Id; locked: boolean; end;

var
  thread: array[Id] of Thread;
  last: Id;

startstate begin
  for i: Id do undefine thread[i]; thread[i].at := idle; thread[i].locked := false; end;
  undefine last;
end;

ruleset i: Id do alias t: thread[i] do
  rule t.at = idle ==> begin undefine t.next; t.at := swapping; end;
  rule t.at = swapping ==> begin
    if isundefined(last) then undefine t.before; else t.before := last; end;
    last := i; t.at := queue;
  end;
  rule t.at = queue ==> begin t.at := isundefined(t.before) ? critical : locking; end;
  rule t.at = locking ==> begin t.locked := true; t.at := linking; end;
  rule t.at = linking ==> begin thread[t.before].next := i; t.at := spin; end;
  rule t.at = spin & !t.locked ==> begin t.at := critical; end;
  rule t.at = critical ==> begin t.at := isundefined(t.next) ? leave : wake; end;
  rule t.at = leave ==> begin
    if !isundefined(last) & last = i then undefine last; t.at := idle; else t.at := await; end;
  end;
  rule t.at = await & !isundefined(t.next) ==> begin t.at := wake; end;
  rule t.at = wake ==> begin thread[t.next].locked := false; t.at := idle; end;
end; end;

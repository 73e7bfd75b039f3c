-- The twin of examples/german.gvpa. The benchmark puts a declaration of N before it.
-- An optional value has a type of its own with one more value, which is quicker for Rumur than 'undefine'.
-- The client cannot, since its type is symmetric.
type
  Id: scalarset(N);
  Datum: 1..2;
  MaybeDatum: 0..2;
  Command: enum {none, ask_shared, ask_exclusive, invalidate, invalidated, grant_shared, grant_exclusive};
  Message: record command: Command; data: MaybeDatum; end;
  Line: record state: enum {invalid, shared, exclusive}; data: MaybeDatum; end;

var
  cache: array[Id] of Line;
  requests: array[Id] of Command;
  down, up: array[Id] of Message;
  sharers, stale: array[Id] of boolean;
  granted: boolean;
  serving: Command;
  client: Id;
  memory, latest: Datum;

procedure empty(var m: Message); begin m.command := none; m.data := 0; end;

startstate begin
  for i: Id do
    cache[i].state := invalid; cache[i].data := 0;
    requests[i] := none; empty(down[i]); empty(up[i]);
    sharers[i] := false; stale[i] := false;
  end;
  granted := false; serving := none; undefine client; memory := 1; latest := 1;
end;

ruleset i: Id do
  ruleset d: Datum do
    rule cache[i].state = exclusive ==> begin cache[i].data := d; latest := d; end;
  end;
  rule requests[i] = none & cache[i].state = invalid ==> begin requests[i] := ask_shared; end;
  rule requests[i] = none & cache[i].state != exclusive ==> begin requests[i] := ask_exclusive; end;
  rule down[i].command = grant_shared ==> begin
    cache[i].state := shared; cache[i].data := down[i].data; empty(down[i]);
  end;
  rule down[i].command = grant_exclusive ==> begin
    cache[i].state := exclusive; cache[i].data := down[i].data; empty(down[i]);
  end;
  rule down[i].command = invalidate & up[i].command = none ==> begin
    up[i].command := invalidated; up[i].data := cache[i].state = exclusive ? cache[i].data : 0;
    empty(down[i]);
    cache[i].state := invalid; cache[i].data := 0;
  end;

  rule serving = none & requests[i] != none ==> begin
    serving := requests[i]; client := i; requests[i] := none; stale := sharers;
  end;
  rule down[i].command = none & stale[i] & (serving = ask_exclusive | serving = ask_shared & granted) ==> begin
    down[i].command := invalidate; stale[i] := false;
  end;
  rule serving != none & up[i].command != none ==> begin
    if granted then granted := false; memory := up[i].data; end;
    sharers[i] := false; empty(up[i]);
  end;
  rule serving != none & client = i & down[i].command = none & !granted &
       (serving = ask_shared | forall j: Id do !sharers[j] end) ==> begin
    granted := serving = ask_exclusive;
    down[i].command := granted ? grant_exclusive : grant_shared; down[i].data := memory;
    sharers[i] := true; serving := none; undefine client;
  end;
end;

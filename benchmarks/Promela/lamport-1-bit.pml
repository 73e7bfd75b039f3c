/* The twin of examples/locks/lamport-1-bit.gvpa. The benchmark defines N.
   Weak fairness makes every process move, so an idle one has a step that stays idle. */
bool flag[N];
bool waiting;

active [N] proctype thread() {
  byte j;
idle:
  do
  :: atomic { true -> skip }
  :: atomic { true -> waiting = (_pid == 0 -> true : waiting); goto raise }
  od;
raise:
  atomic { flag[_pid] = true; j = (_pid == 0 -> 1 : 0) };
scan:
  do
  :: atomic { j < _pid && flag[j] -> goto retreat }
  :: atomic { j > _pid && j < N && flag[j] -> skip }
  :: atomic { j < N && !flag[j] -> j = (j + 1 == _pid -> j + 2 : j + 1) }
  :: atomic { j == N -> j = 0; waiting = (_pid == 0 -> false : waiting); goto leave }
  od;
retreat:
  flag[_pid] = false;
  do
  :: atomic { flag[j] -> skip }
  :: atomic { !flag[j] -> j = 0; goto raise }
  od;
leave:
  atomic { flag[_pid] = false; goto idle }
}

ltl served { [] (waiting -> <> !waiting) }

/* The twin of examples/leader.gvpa. The benchmark puts definitions of N and of ROOM, which is 2N, before it.
   0 stands for nil. SPIN reduces the steps on a channel only if its two ends are declared with xr and xs. */
mtype = { first, second, winner };
chan inbox[N] = [ROOM] of { mtype, byte };
byte elected;

proctype Node(chan from, to; byte own) {
  xr from;
  xs to;
  mtype kind;
  byte number, best = own, left;

  to ! first, own;
  do
  :: from ? kind, number ->
     if
     :: kind == winner ->
        if
        :: number == own -> elected++; assert(elected == 1)
        :: else
        fi;
        if
        :: best == 0 -> to ! kind, number
        :: else
        fi;
        break
     :: kind != winner && best == 0 -> to ! kind, number
     :: kind == first && best != 0 && number == best -> assert(number == N); to ! winner, best
     :: kind == first && best != 0 && number != best -> left = number; to ! second, number
     :: kind == second && best != 0 && left > number && left > best -> best = left; to ! first, best
     :: else -> best = 0
     fi
  od
}

init {
  byte i;
  atomic {
    for (i : 0 .. N - 1) {
      run Node(inbox[i], inbox[(i + 1) % N], (N + 2 - i) % N + 1)
    }
  }
}

---- MODULE Raft ----
\* The twin of examples/raft.gvpa, step for step. A server is one record, and 0 stands for no vote and for no entry.
EXTENDS Naturals, FiniteSets, Sequences, Bags
CONSTANTS N, TERMS, ENTRIES, FLIGHT
VARIABLES net, node

Server == 1..N
Unmatched == [j \in Server |-> 0]
Max(a, b) == IF a > b THEN a ELSE b
Min(a, b) == IF a < b THEN a ELSE b
TermAt(q, k) == IF k = 0 THEN 0 ELSE q[k]
IsCurrent(q, r) == LET a == TermAt(q, Len(q)) b == TermAt(r, Len(r)) IN a > b \/ (a = b /\ Len(q) >= Len(r))
Copies(i, k) == Cardinality({j \in Server : j = i \/ node[i].matched[j] >= k})
SteppedDown(s) == [s EXCEPT !.role = "follower", !.votes = {}, !.matched = Unmatched]

Sent(bag, i, j, body) == bag (+) SetToBag({[from |-> i, to |-> j, term |-> node[i].term, body |-> body]})
Without(m) == net (-) SetToBag({m})
Becomes(i, s) == node' = [node EXCEPT ![i] = s]

Init ==
  /\ net = EmptyBag
  /\ node = [i \in Server |->
       [term |-> 0, role |-> "follower", voted |-> 0, votes |-> {}, log |-> <<>>, done |-> 0, matched |-> Unmatched]]

Appending(i, s, j, b, rest) ==
  IF b.before <= Len(s.log) /\ TermAt(s.log, b.before) = b.beforeTerm
  THEN LET upto == b.before + (IF b.entry = 0 THEN 0 ELSE 1)
           differs == b.entry # 0 /\ (Len(s.log) < upto \/ s.log[upto] # b.entry)
           log == IF differs THEN Append(SubSeq(s.log, 1, b.before), b.entry) ELSE s.log
       IN /\ Becomes(i, [SteppedDown(s) EXCEPT !.log = log, !.done = Max(@, Min(b.known, upto))])
          /\ net' = Sent(rest, i, j, [type |-> "stored", upto |-> upto])
  ELSE Becomes(i, SteppedDown(s)) /\ net' = rest

Receive(i, s, j, b, rest) ==
  CASE b.type = "ask" ->
         IF s.voted \in {0, j} /\ IsCurrent(b.log, s.log)
         THEN Becomes(i, [s EXCEPT !.voted = j]) /\ net' = Sent(rest, i, j, [type |-> "grant"])
         ELSE UNCHANGED node /\ net' = rest
    [] b.type = "grant" ->
         Becomes(i, IF s.role = "candidate" THEN [s EXCEPT !.votes = @ \cup {j}] ELSE s) /\ net' = rest
    [] b.type = "stored" ->
         Becomes(i, IF s.role = "leader" THEN [s EXCEPT !.matched[j] = Max(@, b.upto)] ELSE s) /\ net' = rest
    [] OTHER -> Appending(i, s, j, b, rest)

Alone(i, s) ==
  /\ \/ /\ s.role # "leader" /\ s.term < TERMS
        /\ Becomes(i, [s EXCEPT !.role = "candidate", !.term = @ + 1, !.voted = i, !.votes = {i}])
     \/ /\ s.role = "candidate" /\ 2 * Cardinality(s.votes) > N
        /\ Becomes(i, [s EXCEPT !.role = "leader", !.votes = {}])
     \/ /\ s.role = "leader" /\ Len(s.log) < ENTRIES
        /\ Becomes(i, [s EXCEPT !.log = Append(@, s.term)])
     \/ /\ s.role = "leader"
        /\ \E k \in s.done + 1..Len(s.log) :
             s.log[k] = s.term /\ 2 * Copies(i, k) > N /\ Becomes(i, [s EXCEPT !.done = k])
  /\ UNCHANGED net

Sending(i, s) ==
  /\ BagCardinality(net) < FLIGHT
  /\ \E j \in Server \ {i} :
       \/ /\ s.role = "candidate" /\ j \notin s.votes
          /\ net' = Sent(net, i, j, [type |-> "ask", log |-> s.log])
       \/ /\ s.role = "leader"
          /\ LET k == s.matched[j]
                 entry == IF k < Len(s.log) THEN s.log[k + 1] ELSE 0
             IN net' = Sent(net, i, j,
                  [type |-> "append", before |-> k, beforeTerm |-> TermAt(s.log, k), entry |-> entry, known |-> s.done])
  /\ UNCHANGED node

Delivering(m, s) ==
  \/ /\ m.term > s.term
     /\ Becomes(m.to, [SteppedDown(s) EXCEPT !.term = m.term, !.voted = 0])
     /\ UNCHANGED net
  \/ m.term = s.term /\ Receive(m.to, s, m.from, m.body, Without(m))
  \/ net' = Without(m) /\ UNCHANGED node

Next ==
  \/ \E i \in Server : Alone(i, node[i]) \/ Sending(i, node[i])
  \/ \E m \in BagToSet(net) : Delivering(m, node[m.to])
====

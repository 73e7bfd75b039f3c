---- MODULE PaxosCommit ----
\* The twin of examples/paxos-commit.gvpa, step for step.
EXTENDS Naturals, FiniteSets
CONSTANTS R, A, B
VARIABLES phase, promised, cast, net

Rm == 1..R
Acceptor == 1..A
Vote == {"yes", "no"}
Quorum == A \div 2 + 1
NoCast == [ballot |-> 0, vote |-> "none"]

Proposal(r, b, v) == [type |-> "proposal", rm |-> r, ballot |-> b, vote |-> v]
Accepted(r, b, v, a) == [type |-> "accepted", rm |-> r, ballot |-> b, vote |-> v, by |-> a]
Outcome(v) == [type |-> "outcome", vote |-> v]
Send(m) == net' = net \cup {m}

SafeVote(q) ==
  LET votes == {m.last : m \in q} \ {NoCast}
  IN IF votes = {} THEN "no" ELSE (CHOOSE c \in votes : \A d \in votes : c.ballot >= d.ballot).vote

Chosen(r, v) == \E b \in 0..B : Cardinality({a \in Acceptor : Accepted(r, b, v, a) \in net}) >= Quorum

Init ==
  /\ phase = [r \in Rm |-> "working"]
  /\ promised = [r \in Rm |-> [a \in Acceptor |-> 0]]
  /\ cast = [r \in Rm |-> [a \in Acceptor |-> NoCast]]
  /\ net = {}

Manager(r, v) ==
  /\ \/ /\ phase[r] = "working"
        /\ phase' = [phase EXCEPT ![r] = IF v = "yes" THEN "prepared" ELSE "aborted"]
        /\ Send(Proposal(r, 0, v))
     \/ /\ Outcome(v) \in net
        /\ phase' = [phase EXCEPT ![r] = IF v = "yes" THEN "committed" ELSE "aborted"]
        /\ UNCHANGED net
  /\ UNCHANGED <<promised, cast>>

\* A condition that is compared with TRUE is evaluated once, and not taken for a choice of steps.
Leader ==
  /\ \/ \E r \in Rm, b \in 1..B :
          \/ Send([type |-> "call", rm |-> r, ballot |-> b])
          \/ /\ \A v \in Vote : Proposal(r, b, v) \notin net
             /\ \E q \in SUBSET {m \in net : m.type = "promise" /\ m.rm = r /\ m.ballot = b} :
                  Cardinality(q) = Quorum /\ Send(Proposal(r, b, SafeVote(q)))
     \/ (\A r \in Rm : Chosen(r, "yes")) = TRUE /\ Send(Outcome("yes"))
     \/ (\E r \in Rm : Chosen(r, "no")) = TRUE /\ Send(Outcome("no"))
  /\ UNCHANGED <<phase, promised, cast>>

Accepting(a) == \E m \in net :
  /\ \/ /\ m.type = "call"
        /\ promised[m.rm][a] < m.ballot
        /\ Send([type |-> "promise", rm |-> m.rm, ballot |-> m.ballot, by |-> a, last |-> cast[m.rm][a]])
        /\ UNCHANGED cast
     \/ /\ m.type = "proposal"
        /\ promised[m.rm][a] <= m.ballot
        /\ cast' = [cast EXCEPT ![m.rm][a] = [ballot |-> m.ballot, vote |-> m.vote]]
        /\ Send(Accepted(m.rm, m.ballot, m.vote, a))
  /\ promised' = [promised EXCEPT ![m.rm][a] = m.ballot]
  /\ UNCHANGED phase

Next == Leader \/ (\E r \in Rm, v \in Vote : Manager(r, v)) \/ (\E a \in Acceptor : Accepting(a))
====

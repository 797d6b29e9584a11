% The primitives. A tuple is t(..), a set is set(SortedList), and a map is map(SortedPairs).

ag_truth(Goal, Truth) :- ( call(Goal) -> Truth = true ; Truth = false ).
ag_not(A, R) :- ag_truth(A == false, R).
ag_equal(A, B, R) :- ag_truth(A == B, R).
ag_lt(A, B, R) :- ag_truth(A @< B, R).
ag_le(A, B, R) :- ag_truth(A @=< B, R).
ag_fail(_, _) :- fail.

ag_add(A, B, R) :- R is A + B.
ag_subtract(A, B, R) :- R is A - B.
ag_multiply(A, B, R) :- R is A * B.
ag_divide(A, B, R) :- B =\= 0, R is A rdiv B.
ag_div(A, B, R) :- B =\= 0, R is A div B.
ag_mod(A, B, R) :- B =\= 0, R is A mod B.
ag_negate(A, R) :- R is -A.
ag_floor(A, R) :- R is floor(A).
ag_power(A, B, R) :- integer(B), ( B >= 0 -> R is A ^ B ; A =\= 0, R is 1 rdiv (A ^ (-B)) ).
ag_sum(Items, R) :- sum_list(Items, R).
ag_str(A, R) :- rational(A, N, D), ( D =:= 1 -> format(string(R), "~d", [N]) ; format(string(R), "~d/~d", [N, D]) ).

ag_items(A, Items) :- ( A = set(Items) -> true ; A = map(Items) -> true ; Items = A ).
ag_len(A, R) :- ( string(A) -> string_length(A, R) ; ag_items(A, Items), length(Items, R) ).
ag_in(X, A, R) :- ag_items(A, Items), ( A = map(_) -> Item = t(X, _) ; Item = X ), ag_truth(memberchk(Item, Items), R).
ag_sorted(A, R) :- ag_items(A, Items), msort(Items, R).
ag_append(A, B, R) :- ( string(A) -> string_concat(A, B, R) ; append(A, B, R) ).
ag_head([R|_], R).
ag_tail([_|R], R).
ag_at(Items, Index, R) :- Index >= 0, length(Items, Length), Index < Length, nth0(Index, Items, R).
ag_min(Items, R) :- msort(Items, [R|_]).
ag_max(Items, R) :- sort(0, @>=, Items, [R|_]).
ag_all(Items, R) :- ag_truth(\+ memberchk(false, Items), R).
ag_any(Items, R) :- ag_truth(memberchk(true, Items), R).
ag_concat(Lists, R) :- append(Lists, R).
ag_join(Texts, R) :- atomic_list_concat(Texts, Atom), atom_string(Atom, R).
ag_chars(Text, R) :- string_chars(Text, Chars), maplist(atom_string, Chars, R).

ag_set(Items, set(R)) :- sort(Items, R).
ag_map(Pairs, map(R)) :- reverse(Pairs, LastFirst), sort(1, @<, LastFirst, R).
ag_union(set(A), set(B), set(R)) :- ord_union(A, B, R).
ag_union(map(A), map(B), R) :- append(A, B, Pairs), ag_map(Pairs, R).
ag_intersect(set(A), set(B), set(R)) :- ord_intersection(A, B, R).
ag_difference(set(A), set(B), set(R)) :- ord_subtract(A, B, R).
ag_union_all(Sets, set(R)) :- maplist(ag_items, Sets, Lists), ord_union(Lists, R).
ag_keys(map(Pairs), set(R)) :- maplist(arg(1), Pairs, R).
ag_lookup(map(Pairs), Key, R) :- memberchk(t(Key, R), Pairs).

ag_is(Node, Kinds, R) :- ag_truth((tree_node(Node, Kind, _), memberchk(Kind, Kinds)), R).
ag_field(Node, Name, R) :- tree_node(Node, Kind, Fields), kind_field(Kind, Name, At), !, nth0(At, Fields, R).
ag_parent(Node, R) :- Node \== null, ( tree_child(Node, Parent, _) -> R = Parent ; R = null ).
ag_root(Node, R) :- ag_parent(Node, Parent), ( Parent == null -> R = Node ; ag_root(Parent, R) ).
ag_children(Node, R) :- Node \== null, findall(Child, tree_child(Child, Node, _), R).

% Values as agoracle's JSON.

json_path(node(0), "/") :- !.
json_path(Node, Path) :- json_steps(Node, [], Steps), ag_join(Steps, Path).

json_steps(Node, Below, Steps) :-
    (   tree_child(Node, Parent, Step) -> json_steps(Parent, [Step|Below], Steps)
    ;   Node = node(Name, _) -> Steps = [@, Name|Below]
    ;   Steps = Below
    ).

json_value(A) :- integer(A), abs(A) < 2 ^ 53, !, write(A).
json_value(A) :- rational(A), !, ag_str(A, Text), json_object([num-Text]).
json_value(A) :- string(A), !, string_codes(A, Codes), put_char('"'), maplist(json_code, Codes), put_char('"').
json_value(A) :- is_list(A), !, write('['), json_each(json_value, A), write(']').
json_value(A) :- atom(A), !, write(A).
json_value(set(Items)) :- !, json_object([set-Items]).
json_value(map(Pairs)) :- !, findall([K, V], member(t(K, V), Pairs), Lists), json_object([map-Lists]).
json_value(term(Name, Args)) :- !, json_object([constructor-Name, args-Args]).
json_value(variable(Number)) :- !, json_object([variable-Number]).
json_value(A) :- A =.. [t|Parts], !, json_object([tuple-Parts]).
json_value(Node) :- json_path(Node, Path), json_object([node-Path]).

json_code(Code) :- memberchk(Code-Letter, [34-'"', 92-(\), 10-n, 13-r, 9-t]), !, put_char(\), put_char(Letter).
json_code(Code) :- Code < 32, !, format("\\u~|~`0t~16r~4+", [Code]).
json_code(Code) :- put_code(Code).

json_object(Members) :- write('{'), json_each(json_member, Members), write('}').
json_member(Key-Value) :- format("\"~w\":", [Key]), json_value(Value).
json_line(Members) :- set_stream(current_output, encoding(utf8)), json_object(Members), nl.

json_each(_, []).
json_each(Write, [Item|Items]) :- call(Write, Item), forall(member(Next, Items), (write(','), call(Write, Next))).

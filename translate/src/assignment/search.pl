% assignment(-Values): Values lists value(Node, Attribute, Value), in preorder.
% All relations are posted first, and each waits for what it reads. Then values are tried.
assignment(Values) :-
    with_attributes(node(0), Root),
    phrase(subtree(Root), Values),
    maplist(choose, Values),
    ground(Values).

with_attributes(Node, Node-Attributes) :-
    aggregate_all(count, attribute(_, _, _), Count),
    functor(Attributes, a, Count).

subtree(Node-Attributes) -->
    {   once(tree_node(Node, Kind, Fields)),
        maplist(field_children, Fields, Children),
        production(Kind, Node-Attributes, Fields, Children),
        findall(At-Name, (attribute(At, Name, Kinds), memberchk(Kind, Kinds)), Own),
        append(Children, Below)
    },
    foldl(own_value(Node-Attributes), Own),
    foldl(subtree, Below).

own_value(Node-Attributes, At-Name) -->
    {   arg(At, Attributes, Value),
        ( domain(Name, Domain) -> when(ground(Value), memberchk(Value, Domain)) ; true )
    },
    [value(Node, Name, Value)].

field_children(Field, Children) :-
    ( is_list(Field) -> Items = Field ; Items = [Field] ),
    include(subsumes_term(node(_)), Items, Nodes),
    maplist(with_attributes, Nodes, Children).

choose(value(_, Name, Value)) :- ( var(Value), domain(Name, Domain) -> member(Value, Domain) ; true ).

indices(Items, Indices) :- findall(Index, nth0(Index, Items, _), Indices).

% The chosen children that have an attribute, as a map from node to value.
occurrences(Lists, Which, At, map(Pairs)) :-
    append(Lists, Children),
    (   Which == all -> Chosen = Children
    ;   Which == last, last(Children, Child) -> Chosen = [Child]
    ;   Which = at(Sum), Index is Sum, ag_at(Children, Index, Child) -> Chosen = [Child]
    ;   Chosen = []
    ),
    convlist(occurrence(At), Chosen, Pairs).

occurrence(At, Node-Attributes, t(Node, Value)) :-
    attribute(At, _, Kinds), ag_is(Node, Kinds, true), arg(At, Attributes, Value).

% Prints the number of assignments, then the first of them.
main :-
    aggregate_all(count, assignment(_), Count),
    json_line([count-Count]),
    forall(( once(assignment(Values)), member(value(Node, Name, Value), Values) ),
           ( json_path(Node, Path), atom_string(Name, Text), json_line([at-Path, attr-Text, value-Value]) )).

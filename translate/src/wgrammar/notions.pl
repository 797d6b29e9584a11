% spelt(+Marks, ?Pattern): some uniform replacement makes the marks of the pattern.
spelt("", []).
spelt(Marks, [Piece|Pieces]) :-
    (   Piece = Metanotion-Value, var(Value)
    ->  string_concat(Value, Rest, Marks), spelt(Rest, Pieces), stands_for(Metanotion, Value)
    ;   marks(Piece, Known), string_concat(Known, Rest, Marks), spelt(Rest, Pieces)
    ).

marks(Piece, Marks) :- ( Piece = _-Marks -> true ; Marks = Piece ).

joined(Pattern, Marks) :- maplist(marks, Pattern, All), atomics_to_string(All, Marks).

:- table stands_for/2.
stands_for(Metanotion, Value) :- metaproduction(Metanotion, Pattern), spelt(Value, Pattern).

% A variable that nothing has given a value takes each in turn.
chosen(Piece) :-
    (   Piece = Metanotion-Value, var(Value)
    ->  height(Metanotion, Most), distinct(Value, (between(1, Most, Height), made(Height, Piece)))
    ;   true
    ).

made(Height, Piece) :-
    (   Piece = Metanotion-Value
    ->  Height > 0, Lower is Height - 1, metaproduction(Metanotion, Pattern),
        maplist(made(Lower), Pattern), joined(Pattern, Value)
    ;   true
    ).

% A head is matched with what is known of its arguments, and spells the others at the end.
given(Marks = Pattern) :- ( var(Marks) -> true ; spelt(Marks, Pattern) ).
settled(Marks = Pattern) :- maplist(chosen, Pattern), joined(Pattern, Marks).

known(Pattern, Marks) :- ( ground(Pattern) -> joined(Pattern, Marks) ; true ).

derives(Predicate, Patterns) :-
    maplist(known, Patterns, Arguments),
    Goal =.. [Predicate|Arguments],
    ( ground(Goal) -> once(Goal) ; call(Goal) ),
    maplist(spelt, Arguments, Patterns).

found(Notions) :-
    ( is_open(true) -> Goal = question(Notion) ; Goal = once(question(Notion)) ),
    catch(call_with_inference_limit(findall(Notion, Goal, All), 5_000_000, Result),
          error(resource_error(_), _), fail),
    Result \== inference_limit_exceeded,
    sort(All, Notions).

% Depth first, and if that does not end, with tables.
main :-
    set_stream(current_output, encoding(utf8)),
    (   ( found(Notions) ; predicates(All), maplist(table, All), found(Notions) )
    ->  (   Notions == []
        ->  writeln('{"outcome":"error","code":"no-proof"}')
        ;   forall(member(Notion, Notions), format('{"outcome":"value","notion":~q}~n', [Notion]))
        )
    ;   writeln('{"outcome":"limit"}')
    ).

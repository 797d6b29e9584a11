% Parsing by positions (after the paper's Example 4). A `level` stretch has as many a as b, and an
% `ahead(X)` stretch has one X more. Each parse of the whole word prints where it finishes.
% swipl -g main -t halt words.pl -- bbabaa

:- dynamic letter/3.

other(a, b).
other(b, a).

level(From, To) :- letter(X, From, Next), other(X, Y), ahead(Y, Next, To).

ahead(X, From, To) :- letter(X, From, To).
ahead(X, From, To) :- letter(X, From, Next), level(Next, To).
ahead(X, From, To) :-
    other(X, Y), letter(Y, From, Next), ahead(X, Next, Middle), ahead(X, Middle, To).

main :-
    current_prolog_flag(argv, Arguments), last(Arguments, Word), atom_chars(Word, Letters),
    forall(nth1(At, Letters, X), (Next is At + 1, assertz(letter(X, At, Next)))),
    length([_|Letters], Finish),
    forall(level(1, Finish), writeln(Finish)).

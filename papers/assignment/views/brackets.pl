% Balanced brackets as Horn clauses (after the paper's Example 7).
% swipl -g main -t halt brackets.pl -- '{{}}{}'

balanced([]).
balanced(['{'|Rest]) :-
    append(Inside, ['}'|After], Rest),
    balanced(Inside),
    balanced(After).

main :-
    current_prolog_flag(argv, Arguments), last(Arguments, Text), atom_chars(Text, Brackets),
    ( balanced(Brackets) -> writeln(true) ; writeln(false) ).

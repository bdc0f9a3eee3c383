package souffle

// ProjectWildcards lets tests give the naive evaluator Soufflé's way of counting.
var ProjectWildcards = projectWildcards

package scheme

// LoadAtMost lets a test pass the size limit without a gigabyte of input.
var LoadAtMost = loadAtMost

# Times mclust's search over its 14 shapes and 1 to 9 clusters. Prints the seconds and the best BIC, of which lower is better.
suppressMessages(library(mclust))
arguments <- commandArgs(trailingOnly = TRUE)
rows <- matrix(readBin(arguments[1], "double", file.size(arguments[1]) / 8), ncol = as.integer(arguments[2]), byrow = TRUE)

# Beyond 2,000 rows mclust starts from a random subset.
set.seed(1)
seconds <- system.time(table <- mclustBIC(rows, G = 1:9, verbose = FALSE))[["elapsed"]]
cat(seconds, format(-max(table, na.rm = TRUE), digits = 12))

# Times mclust for the benchmarks. Prints seconds per pass and the mean log-likelihood.
suppressMessages(library(mclust))
arguments <- commandArgs(trailingOnly = TRUE)
doubles <- function(path) readBin(path, "double", file.size(path) / 8)
width <- as.integer(arguments[3])
clusters <- as.integer(arguments[4])
passes <- as.integer(arguments[6])
rows <- matrix(doubles(arguments[2]), ncol = width, byrow = TRUE)
start <- doubles(arguments[7])

sigma <- array(start[-seq_len(clusters * (1 + width))], c(width, width, clusters))
variance <- list(modelName = "VVV", d = width, G = clusters, sigma = sigma,
                 cholsigma = array(apply(sigma, 3, chol), dim(sigma)))
parameters <- list(pro = start[seq_len(clusters)], mean = matrix(start[clusters + seq_len(clusters * width)], width),
                   variance = variance)
posteriors <- estepVVV(rows, parameters = parameters)$z

# The difference of a long run and a short one leaves out the set-up.
model <- if (arguments[5] == "Full") meVVV else meVVI
run <- function(count) {
  seconds <- system.time(fit <- model(rows, z = posteriors, control = emControl(itmax = count, tol = 0), warn = FALSE))[["elapsed"]]
  list(seconds = seconds, loglik = fit$loglik)
}
short <- run(1)
long <- run(passes)
cat((long$seconds - short$seconds) / (passes - 1), format(long$loglik / nrow(rows), digits = 12))

// Times Armadillo for the benchmarks. Prints seconds per pass and the mean log-likelihood.
#include <algorithm>
#include <armadillo>
#include <cstdio>
#include <string>

// The difference of a long run and a short one leaves out the set-up. The median of three is printed.
template <typename Model, typename Rows> void time_passes(const Model& start, const Rows& rows, int passes) {
    Model model;
    auto run = [&](int count) {
        model = start;
        arma::wall_clock clock;
        clock.tic();
        model.learn(rows, start.n_gaus(), arma::eucl_dist, arma::keep_existing, 0, count, 1e-12, false);
        return clock.toc();
    };
    arma::vec seconds(3);
    for (double& each : seconds) {
        double brief = run(1);
        each = (run(passes) - brief) / (passes - 1);
    }
    std::printf("%.9g %.12g\n", arma::median(seconds), model.avg_log_p(rows));
}

template <typename T> void run(char** arguments) {
    int width = std::stoi(arguments[3]), clusters = std::stoi(arguments[4]), passes = std::stoi(arguments[6]);
    auto load = [](const char* path) {
        arma::mat doubles;
        doubles.load(path, arma::raw_binary);
        return arma::conv_to<arma::Mat<T>>::from(doubles);
    };
    arma::Mat<T> rows = load(arguments[2]), start = load(arguments[7]);
    rows.reshape(width, rows.n_elem / width);
    arma::Row<T> weights(start.memptr(), clusters);
    arma::Mat<T> means(start.memptr() + clusters, width, clusters);
    arma::Cube<T> covariances(start.memptr() + clusters * (1 + width), width, width, clusters);
    if (std::string(arguments[5]) == "Full") {
        arma::gmm_priv::gmm_full<T> model;
        model.set_params(means, covariances, weights);
        time_passes(model, rows, passes);
    } else {
        arma::Mat<T> variances(width, clusters);
        for (int k = 0; k < clusters; k++) variances.col(k) = covariances.slice(k).diag();
        arma::gmm_priv::gmm_diag<T> model;
        model.set_params(means, variances, weights);
        time_passes(model, rows, passes);
    }
}

int main(int, char** arguments) { (std::string(arguments[8]) == "single" ? run<float> : run<double>)(arguments); }

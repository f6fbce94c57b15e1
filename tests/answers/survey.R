# Answers the questions of the core's test `answers::peers` with R's package survey (Debian: r-cran-survey), from the
# stored samples. docs/law.md explains where the methods differ.
#
#   cd core/tests/stored/answers && Rscript ../../../../tests/answers/survey.R >survey.csv
#
# The stored results are those of survey 4.1.1.
suppressMessages(library(survey))

put <- function(sample, statistic, group, value, error) {
    cat(sprintf("%s,%s,%d,%.17g,%.17g\n", sample, statistic, group, value, error))
}

# Given the threshold, the items are sampled independently of each other.
poisson <- function(items, measure = 1) {
    items$chance <- items$inclusion / measure
    svydesign(~1, probs = ~chance, data = items, pps = poisson_sampling(items$inclusion))
}

# The same design as one stratum for each item, with its inclusion as the sampling fraction. Only in this form does
# survey 4.1 take a calibration into account in the variance.
options(survey.lonely.psu = "adjust")
stratified <- function(items) {
    items$stratum <- seq_len(nrow(items))
    svydesign(~1, strata = ~stratum, probs = ~inclusion, fpc = ~inclusion, data = items)
}

totals <- function(sample, items, group) {
    items$x <- items$value * (items$group == group)
    if (sample == "weighted") {
        plain <- svytotal(~x, poisson(items))
        put("filtered", "total", group, coef(plain), SE(plain))
    }

    # With this variance in its model, the regression has the slope that makes the error least.
    items$model <- items$inclusion / (1 - items$inclusion)
    known <- calibrate(stratified(items), ~ weight - 1, items$stream_weight[1], variance = items$model)
    total <- svytotal(~x, known)
    put(sample, "total", group, coef(total), SE(total))

    items$residual <- residuals(lm(x ~ weight - 1, items, weights = 1 / (inclusion * model)))
    put(sample, "total_by_residuals", group, coef(total), SE(svytotal(~residual, poisson(items))))
}

# A quantile's standard error comes from its interval, so survey gets the level of Tarn's, which is a little above 95%.
alpha_for <- function(items) {
    worth <- function(terms) sum(terms^2)^3 / sum(terms^3)^2
    terms <- items$measure / items$inclusion
    effective <- max(worth(terms), worth(terms * sqrt(1 - items$inclusion)))
    2 * pnorm(qnorm(0.025) * (1 + min(1, 30 / effective)^3 / 3))
}

others <- function(sample, items, group) {
    items <- items[items$group == group, ]
    by_measure <- poisson(items, items$measure)
    mean <- svymean(~value, by_measure)
    put(sample, "mean", group, coef(mean), SE(mean))
    ratio <- svyratio(~value, ~measure, poisson(items))
    put(sample, "ratio", group, coef(ratio), SE(ratio))
    shares <- c(median = 0.5, upper_decile = 0.9)
    for (name in names(shares)) {
        quantile <- svyquantile(~value, by_measure, shares[[name]], alpha = alpha_for(items), qrule = "math", df = Inf)
        put(sample, name, group, coef(quantile), SE(quantile))
    }
}

cat("sample,statistic,group,value,standard_error\n")
for (sample in c("weighted", "uniform")) {
    items <- read.csv(paste0(sample, ".csv"))
    for (group in 0:1) {
        totals(sample, items, group)
        others(sample, items, group)
    }
}

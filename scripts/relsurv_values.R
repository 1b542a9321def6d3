# relsurv's estimates for a file of patients under a life table. relsurv_values.py runs this.
suppressMessages(library(relsurv))
paths <- commandArgs(trailingOnly = TRUE)
patients <- read.csv(paths[1])
rates <- read.csv(paths[2])

patients$year <- as.Date(patients$diagnosis_date)
patients$age <- as.numeric(patients$year - as.Date(patients$birth_date))
patients$days <- pmax(as.numeric(as.Date(patients$exit_date) - patients$year), 1)
patients$dead <- as.numeric(patients$status == "dead")

surviving <- function(sex) {
  own <- rates[rates$sex == sex, ]
  tapply(exp(-own$hazard), list(own$age, own$year), identity)
}
table <- transrate(surviving("male"), surviving("female"), yearlim = range(rates$year))

years <- c(1, 3, 5, 10)
rows <- list()
for (stage in c("all", sort(unique(patients$stage)))) {
  chosen <- if (stage == "all") patients else patients[patients$stage == stage, ]
  # relsurv integrates between the times that it is given. With the exits alone it is up to
  # 0.003 from its own daily result in the smaller stages, so it is given every day.
  fit <- rs.surv(
    Surv(days, dead) ~ 1, data = chosen, ratetable = table, method = "pohar-perme",
    rmap = list(age = age, year = year, sex = sex), add.times = 1:3652
  )
  at <- summary(fit, times = floor(years * 365.241))
  rows[[stage]] <- data.frame(
    stage, years, estimate = round(at$surv, 6), se = round(at$std.err, 6),
    relsurv = format(packageVersion("relsurv"))
  )
}
write.csv(do.call(rbind, rows), paths[3], row.names = FALSE, quote = FALSE)

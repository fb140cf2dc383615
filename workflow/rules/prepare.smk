# Read and check one data set's table and sample sheet.
use rule job as read with:
    input:
        stage("read"),
    output:
        work_file_of("read"),
    log:
        f"{LOGS}/read/{{key}}.log",


# Estimate its size factors: TMM, unless the config says otherwise.
use rule job as normalize with:
    input:
        stage("normalize", reads=[TABLES]),
    output:
        work_file_of("normalize"),
    log:
        f"{LOGS}/normalize/{{key}}.log",


# Filter and test its rows, by its own design.
use rule job as test with:
    input:
        stage("test", reads=[TABLES, FACTORS]),
    output:
        work_file_of("test"),
    log:
        f"{LOGS}/test/{{key}}.log",


# Match the rows of several data sets. A single one needs no such job.
use rule job as join with:
    input:
        stage("join", reads=[TABLES]),
    output:
        work_file_of("join"),
    log:
        f"{LOGS}/join/{{key}}.log",


# Audit each data set's samples, and set the profiles side by side.
use rule job as profiles with:
    input:
        stage("profiles", reads=[TABLE, TESTED]),
    output:
        work_file_of("profiles"),
    log:
        f"{LOGS}/profiles/{{key}}.log",

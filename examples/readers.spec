# Any number of processes share a lock for reading and writing.
vars
  idle reading writing unlocked

rules
  idle >= 1, unlocked >= 1 -> idle' = idle - 1, reading' = reading + 1;
  reading >= 1 -> reading' = reading - 1, idle' = idle + 1;
  idle >= 1, unlocked >= 1, reading = 0 ->
    idle' = idle - 1, unlocked' = unlocked - 1, writing' = writing + 1;
  writing >= 1 -> writing' = writing - 1, unlocked' = unlocked + 1, idle' = idle + 1;

init
  idle >= 1, reading = 0, writing = 0, unlocked = 1

target
  writing >= 2
  writing >= 1, reading >= 1

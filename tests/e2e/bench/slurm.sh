#!/usr/bin/env bash
# Runs a command beside a one-node Slurm of its own: slurm.sh STATE_FOLDER COMMAND...
# It needs root, or user namespaces. The cluster's network has loopback only, and its daemons end
# with the command, since that is the first process of their namespace.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

if [ $$ != 1 ]; then
    user=()
    [ "$(id -u)" = 0 ] || user=(--map-root-user)
    exec unshare "${user[@]}" --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$@"
fi

state=$1
shift
mkdir -p "$state/controller" "$state/node"
hostname localhost
ip link set lo up
# Without an address besides 127.0.0.1, name look-up fails.
ip address add 127.0.0.2/8 dev lo

mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" --pid-file "$state/munge.pid" \
    --log-file "$state/munge.log" --seed-file "$state/munge.seed" 2> /dev/null

export SLURM_CONF=$state/slurm.conf
cat > "$SLURM_CONF" << END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MaxArraySize=5
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
DefMemPerCPU=200
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=1000
PartitionName=batch Nodes=localhost State=UP
END
slurmctld
slurmd

for _ in $(seq 150); do
    if [ "$(sinfo --noheader --format %t)" = idle ]; then
        timeout 300 "$@"
        exit
    fi
    sleep 0.2
done
echo "Slurm did not start" >&2
cat "$state"/*.log >&2
exit 1

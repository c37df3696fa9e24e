#!/busybox sh
# The guest's first process. It mounts the host's programs, and then runs what the tests send.
set -e  # if this process ends, so does the machine
/busybox mkdir -p /usr /bed /etc /proc /sys /dev /tmp /applets
/busybox --install -s /applets
export PATH=/applets
chmod 1777 /tmp
for folder in bin lib lib64; do ln -s usr/$folder /$folder; done

mount -t proc proc /proc
mount -t sysfs sysfs /sys
mount -t devtmpfs devtmpfs /dev
ip link set lo up

for module in $(cat /modules/order); do insmod /modules/$module.ko; done
for share in usr bed; do
    mount -t 9p -o ro,trans=virtio,cache=loose,msize=512000 $share /$share
done

export HOME=/tmp PATH=/bed/bin:/usr/bin:/applets PYTHONPATH=/bed/packages:/bed/project
until [ -e /dev/vport*p1 ]; do sleep 0.1; done
exec /bin/sh <>"$(echo /dev/vport*p1)" >&0

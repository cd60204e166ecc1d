# crepe-verifier as replicas on PostgreSQL. secrets.sh prints the two Secrets that it needs; docs/clusters.md has the steps.
apiVersion: v1
kind: Namespace
metadata:
  name: crepe-verifier
  labels:
    pod-security.kubernetes.io/enforce: restricted
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: crepe-verifier
  namespace: crepe-verifier
spec:
  # The autoscaler sets the number of replicas.
  selector:
    matchLabels: {app.kubernetes.io/name: crepe-verifier}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  template:
    metadata:
      labels: {app.kubernetes.io/name: crepe-verifier}
    spec:
      # Above preStop's 5 seconds, the drain's 20, and the 4 that may follow it.
      terminationGracePeriodSeconds: 40
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app.kubernetes.io/name: crepe-verifier}
      containers:
        - name: verifier
          # Your build of deploy/Dockerfile.
          image: registry.example/crepe:0.1.0
          command: [crepe-verifier]
          env:
            - {name: CREPE_VERIFIER_CONFIG, value: /config/verifier.toml}
            - {name: CREPE_VERIFIER__LISTEN, value: "0.0.0.0:7402"}
            - {name: CREPE_VERIFIER__METRICS_LISTEN, value: "0.0.0.0:9402"}
            - {name: CREPE_VERIFIER__DATA_DIR, value: /scratch/data}
            - {name: CREPE_VERIFIER__CAPACITY__MEMORY_MIB, value: "8192"}
            - {name: CREPE_VERIFIER__TIMEOUTS__DRAIN_SECONDS, value: "20"}
            - name: CREPE_VERIFIER__DATABASE_URL
              valueFrom:
                secretKeyRef: {name: crepe-verifier-database, key: url}
          ports:
            - {name: grpc, containerPort: 7402}
            - {name: metrics, containerPort: 9402}
          resources:
            # One and a half times capacity.memory_mib, and 1 GiB. Under a lower limit the daemon may lower that setting.
            requests: {cpu: "2", memory: 13Gi}
            limits: {memory: 13Gi}
          # The daemon listens once its tables are made or upgraded.
          startupProbe:
            tcpSocket: {port: grpc}
            periodSeconds: 2
            failureThreshold: 150
          # The kubelet's own gRPC probe cannot show a client certificate.
          readinessProbe:
            exec:
              command: [crepe-verifier, --health-check]
            periodSeconds: 5
            timeoutSeconds: 12
            failureThreshold: 2
          # Not the health check: that fails while the database is away, which a restart does not cure.
          livenessProbe:
            httpGet: {path: /metrics, port: metrics}
            periodSeconds: 10
            timeoutSeconds: 5
            failureThreshold: 6
          lifecycle:
            # The daemon stops listening at SIGTERM, so the Service must have dropped it by then.
            preStop:
              exec:
                command: [sleep, "5"]
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: config, mountPath: /config, readOnly: true}
            - {name: scratch, mountPath: /scratch}
      volumes:
        - name: config
          secret: {secretName: crepe-verifier-files, defaultMode: 288} # 0440
        # Uploaded proof files wait here, up to capacity.memory_mib of them.
        - name: scratch
          emptyDir: {sizeLimit: 9Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: crepe-verifier
  namespace: crepe-verifier
spec:
  selector: {app.kubernetes.io/name: crepe-verifier}
  ports:
    # Plain TCP to any balancer or mesh: one that ends TLS hides the client's certificate.
    - {name: tcp-grpc, port: 7402, targetPort: grpc}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: crepe-verifier
  namespace: crepe-verifier
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app.kubernetes.io/name: crepe-verifier}
---
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: crepe-verifier
  namespace: crepe-verifier
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: crepe-verifier}
  minReplicas: 2
  # Each replica has its own connections to PostgreSQL, which allows 100 by default.
  maxReplicas: 8
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: {type: Utilization, averageUtilization: 70}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 600
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: crepe-verifier
  namespace: crepe-verifier
spec:
  podSelector:
    matchLabels: {app.kubernetes.io/name: crepe-verifier}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - {port: grpc}
    # Metrics are plain HTTP with no authentication.
    - from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: monitoring}
      ports:
        - {port: metrics}
